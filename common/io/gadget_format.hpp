// The bytes of a Gadget-2 file: four records, each framed by its length, for header, positions, velocities and IDs.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

#include "common/cosmology/cosmology.hpp"
#include "common/io/byte_writer.hpp"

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

  [[nodiscard]] std::array<Index, 3> arrays() const { return {positions, velocities, ids}; }
};

/// What the header says of a snapshot.
struct GadgetSnapshot {
  Cosmology cosmology;
  double box_size = 0;       ///< Mpc/h
  double particle_mass = 0;  ///< share of the density parameter
  Index tracer_factor = 1;   ///< positive
  double redshift = 0;
};

/// For one of `files` files, which holds `count` of the `total` particles.
GadgetHeader gadget_header(const GadgetSnapshot& snapshot, Index count, Index total, int files);

/// The header, and the markers around all four records.
void write_gadget_frame(SharedFile& file, const GadgetHeader& header);

struct GadgetParticle {
  GadgetVector position{};  ///< comoving kpc/h
  GadgetVector velocity{};  ///< km/s; in a snapshot, over sqrt(a)
  Index id = 0;
};

/// Writes consecutive particles into the arrays of positions, velocities and IDs of a binary or an HDF5 file.
class GadgetArrayWriter {
 public:
  /// `offsets` are those of the three arrays in the file, and `first` is the index of the first particle to write.
  GadgetArrayWriter(SharedFile& file, const std::array<Index, 3>& offsets, Index first)
      : positions_(file, offsets[0] + first * GadgetLayout::vector),
        velocities_(file, offsets[1] + first * GadgetLayout::vector),
        ids_(file, offsets[2] + first * GadgetLayout::id) {}

  void add(const GadgetParticle& particle) {
    positions_.put(particle.position);
    velocities_.put(particle.velocity);
    ids_.put(particle.id);
  }
  void flush() {
    for (ByteWriter* writer : {&positions_, &velocities_, &ids_}) writer->flush();
  }

 private:
  ByteWriter positions_, velocities_, ids_;
};

/// Some consecutive particles of a binary file, from its particle `first` on.
void write_gadget_particles(SharedFile& file, const GadgetLayout& layout, Index first,
                            std::span<const GadgetParticle> particles);

}  // namespace lapse
