#include "common/initial/lpt/lpt_generator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "common/core/errors.hpp"
#include "common/initial/lpt/particles.hpp"
#include "common/initial/potential_modes.hpp"
#include "common/linear/amplitudes.hpp"

namespace lapse {
namespace {

/// The linear contrast and the divergence of the linear momentum, by k and per unit deviate.
struct Linear {
  LinearAmplitude density;
  LinearAmplitude divergence;
};

/// g(n) amplitude(2 pi |n|) on the live modes.
Modes realisation(const RandomField& field, const LiveModes& live, const LinearAmplitude& amplitude) {
  std::vector<double> by_square(live.largest_square() + 1);
  for (std::size_t square = 1; square < by_square.size(); ++square) {
    by_square[square] = amplitude(2 * std::numbers::pi * std::sqrt(static_cast<double>(square)));
  }
  return [live, deviates = live_deviates(field, live), by_square = std::move(by_square)](
             Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> row) {
    deviates(nx_begin, ny, nz, row);
    const Index end = std::min(live.row_end(ny, nz), nx_begin + std::ssize(row));
    for (Index nx = nx_begin; nx < end; ++nx) row[nx - nx_begin] *= by_square[nx * nx + ny * ny + nz * nz];
  };
}

class LptGenerator final : public Generator {
 public:
  /// In `settings`, n is the side of the cube of linear modes.
  LptGenerator(Settings settings, Lattice lattice, Crystal crystal, Linear linear, const GrowthFactors& factors,
               std::vector<std::string> warnings)
      : settings_(std::move(settings)),
        live_{settings_.n, settings_.initial.sphere},
        lattice_(std::move(lattice)),
        crystal_(std::move(crystal)),
        linear_(std::move(linear)),
        factors_(factors),
        warnings_(std::move(warnings)) {}

  [[nodiscard]] std::vector<SpeciesInfo> species() const override {
    const SpeciesSettings& cold = settings_.species.front();
    return {{cold.tag, crystal_.count(), cold.density / static_cast<double>(crystal_.count())}};
  }

  [[nodiscard]] std::vector<std::string> warnings() const override { return warnings_; }

  [[nodiscard]] std::vector<std::string> notes() const override {
    const InitialSettings& initial = settings_.initial;
    return {fmt::format("LPT of order {}, with linear modes up to {:.3g} h/Mpc along each axis{}", initial.lpt_order,
                        2 * std::numbers::pi * static_cast<double>(live_.reach()) / settings_.box_size,
                        initial.matter_spectrum || initial.transfer_table ? "" : ", scaled back from CLASS's z = 0")};
  }

  [[nodiscard]] std::vector<StartingLattice> lattices() const override {
    return {{settings_.species.front().tag, lattice_, rms_displacement(linear_.density, live_.reach())}};
  }

  void realise(Initializer& backend) const override {
    const RandomField field = random_field_of(settings_.initial);
    const lpt::Perturbation perturbation{settings_.initial.lpt_order, live_.reach(),
                                         realisation(field, live_, linear_.density),
                                         realisation(field, live_, linear_.divergence), factors_};
    backend.feed_species(species().front().particle_mass,
                         lpt::perturbed_particles(crystal_, perturbation, backend.comm(), backend.precision()));
    if (!needs_initial_metric(settings_)) return;
    backend.solve_screened_phi(1 / (1 + settings_.initial_redshift), 0, {});
    backend.solve_elliptic_b({});
  }

 private:
  Settings settings_;
  LiveModes live_;
  Lattice lattice_;
  Crystal crystal_;
  Linear linear_;
  GrowthFactors factors_;
  std::vector<std::string> warnings_;
};

void check_physics(const Settings& settings, Diagnostics& diagnostics) {
  const auto refuse_if = [&](bool condition, std::string_view cause) {
    if (condition) diagnostics.error({"LPT order", 0, {}}, fmt::format("an order above 1 {}", cause));
  };
  refuse_if(settings.gravity != Gravity::newton,
            "needs 'gravity theory = Newton': its terms are Newtonian, and are not initial data in Poisson gauge");
  refuse_if(settings.species.size() > 1,
            "describes one cold fluid, so it cannot start sampled baryons or non-cold species");
  refuse_if(settings.initial.baryons == BaryonTreatment::hybrid && !settings.initial.matter_spectrum,
            "describes one cold fluid, but 'baryon treatment = hybrid' makes two; use 'blend'");
  refuse_if(settings.linear.any(),
            "needs one growth factor for all scales, but linear species from CLASS make the growth depend on scale");
  if (settings.initial.correct_displacement) {
    diagnostics.warn({"correct displacement", 0, {}},
                     "has no effect with 'LPT order' above 1, whose displacements do not pass through the mesh");
  }
}

std::optional<Crystal> load_crystal(const Lattice& lattice, const SpeciesSettings& species, Diagnostics& diagnostics) {
  try {
    return Crystal(lattice.points(), lattice.tiling());
  } catch (const BadInput& bad) {
    diagnostics.error(location_of(species.particle_template), bad.what());
    return std::nullopt;
  }
}

Linear growing_mode(const Spline& density, double scale, const Growing& first) {
  return {[=](double k) { return scale * density(k); }, [=](double k) { return -first.momentum * scale * density(k); }};
}

std::optional<Linear> from_table(const Table& table, const Settings& settings, const Background& background,
                                 const Growing& first, TableReport& report) {
  if (settings.initial.matter_spectrum) {
    const auto density = matter_amplitude(table, settings, report);
    return density ? std::optional(growing_mode(*density, 1, first)) : std::nullopt;
  }
  const auto amplitudes = transfer_amplitudes(table, settings, background, report);
  if (!amplitudes) return std::nullopt;
  return Linear{amplitudes->populations.front().density, amplitudes->populations.front().divergence};
}

/// The state from which Newtonian growth in the run's background arrives at CLASS's spectrum of today.
std::optional<Linear> scaled_back(const ClassResults* from_class, Settings settings, const Growth& growth,
                                  const Growing& first, TableReport& report) {
  if (from_class == nullptr) throw std::logic_error("LPT has neither a table nor the results of CLASS");
  settings.initial_redshift = 0;
  const auto today = transfer_amplitudes(from_class->table_at(0), settings, from_class->background(), report);
  if (!today) return std::nullopt;
  return growing_mode(today->populations.front().density, 1 / growth.at(1).first.value, first);
}

std::optional<Linear> load_linear(const Settings& settings, const Background& background,
                                  const ClassResults* from_class, const Growth& growth, Diagnostics& diagnostics) {
  const InitialSettings& initial = settings.initial;
  const auto& file = initial.matter_spectrum ? initial.matter_spectrum : initial.transfer_table;
  const Growing first = growth.at(1 / (1 + settings.initial_redshift)).first;
  TableReport report;
  std::optional<Linear> linear;
  try {
    linear = file ? from_table(read_table(file->path), settings, background, first, report)
                  : scaled_back(from_class, settings, growth, first, report);
  } catch (const BadInput& bad) {
    report.errors.emplace_back(bad.what());
  }
  const SourceLocation location = file ? location_of(*file) : SourceLocation{"the table from CLASS", 0, {}};
  for (const std::string& cause : report.errors) diagnostics.error(location, cause);
  for (const std::string& doubt : report.warnings) diagnostics.warn(location, doubt);
  return linear;
}

}  // namespace

std::unique_ptr<Generator> make_lpt_generator(const Settings& settings, const Background& background,
                                              const ClassResults* from_class) {
  Diagnostics diagnostics;
  check_physics(settings, diagnostics);
  auto lattice = load_lattice(settings, settings.species.front(), diagnostics);
  auto crystal = lattice ? load_crystal(*lattice, settings.species.front(), diagnostics) : std::nullopt;
  if (!lattice || !crystal || diagnostics.has_errors()) throw diagnostics.input_error();

  // Modes that the particles cannot tell from longer ones are left out.
  Settings resolved = settings;
  resolved.n = std::min(settings.n, crystal->side());
  if (resolved.n < 6) {
    diagnostics.error({"LPT order", 0, {}}, "an order above 1 needs at least 6 particles and 6 mesh nodes a side");
    throw diagnostics.input_error();
  }
  const double a = 1 / (1 + settings.initial_redshift);
  const Growth growth(background, a, std::max(a, 1.0));
  auto linear = load_linear(resolved, background, from_class, growth, diagnostics);
  if (!linear) throw diagnostics.input_error();
  return std::make_unique<LptGenerator>(std::move(resolved), *std::move(lattice), *std::move(crystal),
                                        *std::move(linear), growth.at(a), diagnostics.warnings());
}

}  // namespace lapse
