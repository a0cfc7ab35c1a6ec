// Initial conditions.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/backend/initializer.hpp"
#include "common/core/diagnostics.hpp"
#include "common/cosmology/background.hpp"
#include "common/initial/displacement_response.hpp"
#include "common/initial/lattice.hpp"
#include "common/linear/class_results.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

/// The lattice from which a cold species starts.
struct StartingLattice {
  std::string tag;
  Lattice lattice;
  double displacement = 0;  ///< rms along an axis at the start, in box units; 0 if it is not known
};

/// A generator whose input files have been read and checked.
class Generator {
 public:
  virtual ~Generator() = default;
  /// One for each of Settings::species.
  [[nodiscard]] virtual std::vector<SpeciesInfo> species() const = 0;
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
  /// Lines for the log on what was read.
  [[nodiscard]] virtual std::vector<std::string> notes() const { return {}; }
  /// The conformal time by which the momenta are behind the positions, if the input files state it.
  [[nodiscard]] virtual std::optional<double> momentum_lag() const { return std::nullopt; }
  /// For the warnings. Particles from files have one only if a sample of them lies close to a cubic crystal.
  [[nodiscard]] virtual std::vector<StartingLattice> lattices() const = 0;
  /// Gives a fresh back end its particles and, as far as the run will use them, phi and b at the initial redshift.
  /// The first solve_metric() supplies chi.
  virtual void realise(Initializer& backend) const = 0;
};

// Makers of generators throw InputError, and do no work that grows with the volume of the mesh.

/// `from_class` is null unless the run needs CLASS.
std::unique_ptr<Generator> make_basic_generator(const Settings& settings, const Background& background,
                                                const ClassResults* from_class);

// Parts for the makers.

/// Of a species that has particles, placed on the mesh as the scheme asks. Empty after an error.
std::optional<Lattice> load_lattice(const Settings& settings, const SpeciesSettings& species, Diagnostics& diagnostics);
/// The rms along an axis of the displacement whose divergence has this amplitude by k, on the modes with |n| <= reach.
double rms_displacement(const std::function<double(double)>& density, Index reach);
/// The lattice's own response if `correct displacement` asks for it and it is fit, and else that of the mesh.
DisplacementResponse displacement_response(const Settings& settings, const SpeciesSettings& species,
                                           const Lattice& lattice, Diagnostics& diagnostics);
/// Cold dark matter and baryons.
SpeciesSet cold_species_of(const Settings& settings);
/// A Newtonian run solves for its own phi, and needs the initial phi and b only if it computes the rest of the metric.
bool needs_initial_metric(const Settings& settings);

}  // namespace lapse
