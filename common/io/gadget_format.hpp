// The bytes of a Gadget-2 file: four records, each framed by its length, for header, positions, velocities and IDs.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

#include "common/backend/backend.hpp"
#include "common/cosmology/cosmology.hpp"

namespace lapse {

inline constexpr double kpc_per_mpc = 1000;
inline constexpr double critical_density = 27.7459457;  ///< 1e10 solar masses / h per (Mpc/h)^3
inline constexpr double km_per_s = 3.335640952e-6;      ///< in units of c

/// lapse's particles are all of type 1.
struct GadgetHeader {
  std::array<std::uint32_t, 6> count{};
  std::array<double, 6> mass{};  ///< 1e10 solar masses / h
  double a = 0;
  double redshift = 0;
  std::array<std::int32_t, 2> unused_flags{};
  std::array<std::uint32_t, 6> total_low{};
  std::int32_t unused_cooling = 0;
  std::int32_t files = 0;
  double box_size = 0;  ///< kpc/h
  double omega_matter = 0;
  double omega_lambda = 0;
  double h = 0;
  std::array<std::int32_t, 2> unused_stars{};
  std::array<std::uint32_t, 6> total_high{};
  std::array<char, 64> padding{};
};
static_assert(sizeof(GadgetHeader) == 256);

using GadgetVector = std::array<float, 3>;

/// The most particles whose positions a 32-bit record marker can frame.
inline constexpr Index gadget_capacity = std::numeric_limits<std::uint32_t>::max() / sizeof(GadgetVector);

/// Where the payloads of a file of `count` particles begin.
struct GadgetLayout {
  static constexpr Index marker = sizeof(std::uint32_t);
  static constexpr Index vector = sizeof(GadgetVector);
  static constexpr Index id = sizeof(Index);

  Index count = 0;
  Index header = marker;
  Index positions = header + Index{sizeof(GadgetHeader)} + 2 * marker;
  Index velocities = positions + count * vector + 2 * marker;
  Index ids = velocities + count * vector + 2 * marker;
  Index file_size = ids + count * id + marker;
};

/// A snapshot at `redshift`, taken from a cycle at or near it.
struct GadgetSnapshot {
  Cosmology cosmology;
  double box_size = 0;       ///< Mpc/h
  double particle_mass = 0;  ///< share of the density parameter
  Index tracer_factor = 1;   ///< positive
  double redshift = 0;

  double a = 1;  ///< of the cycle, as are the next two
  double hubble = 1;
  double dtau_old = 0;
};

/// For one of `files` files, which holds `count` of the `total` particles.
GadgetHeader gadget_header(const GadgetSnapshot& snapshot, Index count, Index total, int files);

/// The header, and the markers around all four records.
void write_gadget_frame(SharedFile& file, const GadgetHeader& header);

struct GadgetParticle {
  GadgetVector position;  ///< comoving kpc/h, inside the box after rounding
  GadgetVector velocity;  ///< peculiar velocity / sqrt(a), km/s
};

/// Moves a particle to the snapshot's redshift, and takes the half step's lag out of its momentum.
GadgetParticle to_gadget(const GadgetSnapshot& snapshot, const Particle& particle, const LocalPotential& potential);

}  // namespace lapse
