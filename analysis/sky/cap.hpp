// The part of a HEALPix sphere that a shell covers, and interpolation on it.
#pragma once

#include <vec3.h>

#include <array>
#include <numbers>
#include <span>
#include <vector>

#include "common/core/communicator.hpp"

namespace lapse::analysis {

inline vec3 to_vector(const Triple& v) { return {v[0], v[1], v[2]}; }
inline Triple to_triple(const vec3& v) { return {v.x, v.y, v.z}; }

/// The unit vectors of the spherical coordinates at a point.
struct Frame {
  vec3 radial;
  vec3 theta;
  vec3 phi;
};

struct Ring {
  Index first = 0;  ///< pixel
  Index count = 0;
  double theta = 0;
  double cos_theta = 1;
  double sin_theta = 0;
  double shift = 0;  ///< of the first pixel from azimuth 0, in pixels

  [[nodiscard]] double spacing() const { return 2 * std::numbers::pi / static_cast<double>(count); }
  [[nodiscard]] double azimuth(Index i) const { return (static_cast<double>(i) + shift) * spacing(); }
  /// The inverse of azimuth().
  [[nodiscard]] double index(double azimuth) const {
    return azimuth * static_cast<double>(count) * (std::numbers::inv_pi / 2) - shift;
  }
  /// `i` may be up to one turn out of range.
  [[nodiscard]] Index pixel(Index i) const { return first + (i < 0 ? i + count : (i < count ? i : i - count)); }
  [[nodiscard]] Frame frame(Index i) const;
};

/// Several quantities at one pixel, side by side so that they are interpolated with vector instructions.
using Record = std::array<float, 12>;

inline vec3 get(const Record& record, int first) { return {record[first], record[first + 1], record[first + 2]}; }
inline void put(Record& record, int first, const vec3& v) {
  record[first] = static_cast<float>(v.x);
  record[first + 1] = static_cast<float>(v.y);
  record[first + 2] = static_cast<float>(v.z);
}

/// The pixels from which a value between them is interpolated.
struct Footprint {
  std::array<Index, 16> pixels{};
  std::array<float, 16> weights{};
  double theta = 0;  ///< of the point

  [[nodiscard]] Record blend(std::span<const Record> map) const;
};

/// Whole rings around the north pole, in RING order.
class Cap {
 public:
  Cap(Index nside, Index pixels);

  [[nodiscard]] Index nside() const { return nside_; }
  [[nodiscard]] Index pixels() const { return rings_.back().first + rings_.back().count; }
  [[nodiscard]] bool is_whole_sky() const { return pixels() == 12 * nside_ * nside_; }
  [[nodiscard]] bool is(Index nside, Index pixels) const { return nside == nside_ && pixels == this->pixels(); }
  [[nodiscard]] const std::vector<Ring>& rings() const { return rings_; }

  /// Cubic along four rings and then across them: over the poles, and one-sided at the rim. A point more than a pixel
  /// beyond the rim counts as being that far.
  [[nodiscard]] Footprint footprint(const vec3& direction) const;

  /// Runs `body(ring number, index in the ring, pixel)` on the communicator's threads.
  template <typename Body>
  void for_each_pixel(const Communicator& comm, const Body& body) const {
    comm.parallel_for(std::ssize(rings_), [&](Index ring, int /*thread*/) {
      for (Index i = 0; i < rings_[ring].count; ++i) body(ring, i, rings_[ring].first + i);
    });
  }

 private:
  Index nside_;
  std::vector<Ring> rings_;
};

}  // namespace lapse::analysis
