// The names and bytes of light-cone files, for those who write them and those who read them.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>

#include "common/settings/settings.hpp"

namespace lapse {

/// <output path><lightcone file base><cone, if there are several>_<suffix>, where the suffix is "info.dat" or
/// "info.bin"
std::filesystem::path cone_path(const OutputSettings& output, int cone, std::string_view suffix);
/// <the same stem>_CCCC_<species>
std::filesystem::path cone_particle_path(const OutputSettings& output, int cone, Index cycle, std::string_view species);
/// <the same stem>_CCCC_<component>.map
std::filesystem::path cone_map_path(const OutputSettings& output, int cone, Index cycle, std::string_view component);

/// The components of a field that have files, in the order of the back ends; h33 follows from the zero trace.
/// Empty for an output that is no field of a cone.
std::span<const std::string_view> map_components(Output field);

/// One cycle of a cone, in box units. The intervals are not clipped, and may be negative.
struct InfoRow {
  Index cycle = 0;
  double tau = 0;
  double a = 0;
  double particles_inner = 0;
  double particles_outer = 0;
  double metric_inner = 0;
  double metric_outer = 0;
};

/// A row of info.bin: an int32 and six doubles, without padding.
using InfoBytes = std::array<char, 52>;
InfoBytes to_bytes(const InfoRow& row);
InfoRow to_info_row(const InfoBytes& bytes);

/// A .map file is a sequence of shells, innermost first. Each is a record with this header and a record of `pixels`
/// reals; a record is framed by its length as a uint32.
struct ShellHeader {
  std::uint32_t nside = 0;
  std::uint32_t pixels = 0;  ///< the first so many of the RING scheme
  std::uint32_t bytes_per_real = 0;
  std::uint32_t mesh = 0;  ///< nodes per side
  Triple direction{};
  double radius = 0;    ///< box units
  double box_size = 0;  ///< Mpc/h
  /// Pixels are sorted by the RING index of their parent at this resolution, then by their NESTED index. lapse writes
  /// `nside` here, which is plain RING order.
  std::uint32_t nside_ring = 0;
  std::array<char, 196> padding{};
};
static_assert(sizeof(ShellHeader) == 256);

/// The most bytes that a record marker can frame: a full sky of doubles at Nside 4096, or of floats at 8192.
inline constexpr Index shell_record_capacity = 0xFFFFFFFF;

/// Exactly -1 for the full sky.
double cos_opening(const ConeSettings& cone);
/// The whole rings around the north pole that a shell holds: those within the opening angle and the next.
Index shell_rings(Index nside, double cos_opening);
/// The pixels of those rings.
Index shell_pixels(Index nside, double cos_opening);

/// The rotation R_z(azimuth) R_y(polar angle) that takes the north pole of the maps to the cone's direction.
struct ConeFrame {
  explicit ConeFrame(const Triple& direction);

  [[nodiscard]] Triple to_box(const Triple& u) const {
    Triple r{};
    for (int i = 0; i < 3; ++i) r[i] = u[0] * axes[0][i] + u[1] * axes[1][i] + u[2] * axes[2][i];
    return r;
  }
  [[nodiscard]] Triple to_cone(const Triple& r) const {
    Triple u{};
    for (int i = 0; i < 3; ++i) u[i] = axes[i][0] * r[0] + axes[i][1] * r[1] + axes[i][2] * r[2];
    return u;
  }

  std::array<Triple, 3> axes{};  ///< of the maps, in the box; the last is the direction
};

}  // namespace lapse
