// One file of particles, in whichever format. Failures throw BadInput, to which the caller adds the path.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/io/gadget_format.hpp"

namespace lapse {

// Gadget's units in cgs.
inline constexpr double gadget_megaparsec = 3.085678e24;
inline constexpr double gadget_mass = 1.989e43;
inline constexpr double gadget_velocity = 1e5;

/// What a file's lengths and masses are, once multiplied by its own units.
enum class UnitSystem {
  box,        ///< Mpc/h, and a share of the critical density
  with_h,     ///< Mpc/h and 1e10 solar masses / h
  without_h,  ///< Mpc and 1e10 solar masses
};

struct ParticleHeader {
  std::string format;
  Index files = 1;
  Index count = 0;  ///< in this file
  int type = 1;     ///< Gadget's number for them
  /// In all files, for each type. Programs that do not fill it in leave 0.
  std::vector<Index> totals{};

  double side = 1;  ///< of the box, as positions are stored
  UnitSystem system = UnitSystem::with_h;
  std::optional<double> length_unit{};
  double mass_unit = 1;
  double momentum_unit = 1;  ///< q for a stored velocity of 1

  std::optional<double> a{};
  std::optional<double> momentum_lag{};  ///< conformal time in box units, if the file states it
  double omega_matter = 0;               ///< 0 if it is not stated
  double omega_lambda = 0;
};

/// Consecutive particles, with the values as they are stored.
struct ParticleColumns {
  std::vector<Index> ids;
  std::vector<double> positions;  ///< three for each
  std::vector<double> velocities;
  std::vector<double> masses;  ///< 0 if the file has none

  void resize(Index count);
};

/// Opening one checks that it holds what its header claims.
class ParticlePart {
 public:
  virtual ~ParticlePart() = default;
  /// Fills the columns, from the file's particle `first` on.
  virtual void read(Index first, ParticleColumns& columns) = 0;

  ParticleHeader header;

 protected:
  /// Sets the count and the type from the counts of all types. Throws if there are several.
  void take_counts(const std::vector<Index>& counts);
};

/// A particle template may end after its positions.
enum class GadgetBlocks { all, positions };

/// Gadget's format 1 or 2.
std::unique_ptr<ParticlePart> open_gadget_binary(const std::filesystem::path& path,
                                                 GadgetBlocks blocks = GadgetBlocks::all);
/// The HDF5 of Gadget, of SWIFT or of `pcls`.
std::unique_ptr<ParticlePart> open_hdf5_particles(const std::filesystem::path& path);

}  // namespace lapse
