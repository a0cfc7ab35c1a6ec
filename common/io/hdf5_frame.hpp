// The frames of the HDF5 files: everything but the bytes of /data, for which each leaves one contiguous gap. The ranks
// then fill the gap side by side, which needs neither a parallel HDF5 library nor a copy of the data on one rank.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "common/core/types.hpp"

namespace lapse {

/// What every HDF5 file says of itself.
struct Hdf5Label {
  Precision precision = Precision::float64;
  double a = 1;
  double box_size = 0;  ///< Mpc/h
  std::string units;    ///< of /data
  /// For data made of momenta: the conformal time, in box units, by which they are behind the scale factor.
  std::optional<double> momentum_lag{};
};

/// Creates the file of a field on side^3 nodes. Returns the offset of the gap, which takes reals in the order
/// [z][y][x][component].
Index create_field_frame(const std::filesystem::path& path, const Hdf5Label& label, Index side, int components);

/// Creates the file of `count` particles of a run on an n^3 mesh, as one block that spans the box. Returns the offset
/// of the gap, which takes for each particle an int64 ID, three reals of position and three of momentum.
Index create_particle_frame(const std::filesystem::path& path, const Hdf5Label& label, Index count,
                            double particle_mass, Index n, bool relativistic);

}  // namespace lapse
