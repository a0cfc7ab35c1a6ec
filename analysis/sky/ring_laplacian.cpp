#include "analysis/sky/ring_laplacian.hpp"

#include <cmath>

#include "analysis/sky/stencils.hpp"

namespace lapse::analysis {
namespace {

/// A neighbouring ring at the azimuth of a pixel.
struct AdjacentRing {
  double value = 0;   ///< linearly interpolated
  double excess = 0;  ///< the error of that, as the curvature of the pixel's own ring predicts it
};

double laplacian_at(const Cap& cap, std::span<const double> map, Index row, Index index) {
  const Ring& ring = cap.rings()[row];
  const double centre = map[ring.pixel(index)];
  const double curvature =
      (map[ring.pixel(index + 1)] - 2 * centre + map[ring.pixel(index - 1)]) / (ring.spacing() * ring.spacing());
  const auto neighbour = [&](Index other_row) -> AdjacentRing {
    if (other_row < 0 || other_row == std::ssize(cap.rings())) {
      const auto around_pole = map.subspan(ring.first, 4);
      return {(around_pole[0] + around_pole[1] + around_pole[2] + around_pole[3]) / 4};
    }
    const Ring& other = cap.rings()[other_row];
    const double at = other.index(ring.azimuth(index));
    const auto below = static_cast<Index>(std::floor(at));
    const double t = at - std::floor(at);
    return {(1 - t) * map[other.pixel(below)] + t * map[other.pixel(below + 1)],
            t * (1 - t) / 2 * other.spacing() * other.spacing() * curvature};
  };
  const bool north = row < 2 * cap.nside();
  const AdjacentRing equatorward = neighbour(north ? row + 1 : row - 1);
  const AdjacentRing poleward = neighbour(north ? row - 1 : row + 1);

  // With the rings' number i from the nearer pole as the coordinate, the Laplacian's part in theta is U f'' + V f'.
  const auto s = static_cast<double>(cap.nside());
  const auto i = static_cast<double>(north ? row + 1 : 4 * cap.nside() - 1 - row);
  const double u = i <= s ? (6 * s * s - i * i) / 4 : 9 * s * s / 4 - (2 * s - i) * (2 * s - i);
  const double v = i <= s ? (6 * s * s - 3 * i * i) / (4 * i) : 2 * (2 * s - i);
  // The spacing of the rings has a kink at i = Nside.
  const double rise =
      i == s ? 8.0 / 3 * (equatorward.value - centre) + centre - poleward.value : equatorward.value - poleward.value;
  return u * (equatorward.value - equatorward.excess + poleward.value - poleward.excess - 2 * centre) +
         v / 2 * (rise - equatorward.excess + poleward.excess) + curvature / (ring.sin_theta * ring.sin_theta);
}

}  // namespace

std::vector<double> ring_laplacian(const Cap& cap, std::span<const double> map, const Communicator& comm) {
  const Index rim = cap.is_whole_sky() ? -1 : std::ssize(cap.rings()) - 1;
  const RingStencils one_sided = rim < 0 ? RingStencils() : RingStencils(cap, rim);
  std::vector<double> result(map.size());
  cap.for_each_pixel(comm, [&](Index ring, Index i, Index pixel) {
    if (ring == rim) {
      const Derivatives derivatives = one_sided.apply(cap, map, i);
      result[pixel] = derivatives.tt + derivatives.pp;
    } else {
      result[pixel] = laplacian_at(cap, map, ring, i);
    }
  });
  return result;
}

}  // namespace lapse::analysis
