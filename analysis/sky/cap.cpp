#include "analysis/sky/cap.hpp"

#include <healpix_base.h>

#include <algorithm>
#include <cmath>

namespace lapse::analysis {
namespace {

using std::numbers::pi;

/// Lagrange's weights at `t` for nodes at -1, 0, 1 and 2.
std::array<double, 4> cubic_weights(double t) {
  const double inner = t * (t - 1) * (1.0 / 6);
  const double outer = (t + 1) * (t - 2) * 0.5;
  return {inner * (2 - t), outer * (t - 1), -outer * t, inner * (t + 1)};
}

/// The same for nodes that lie `spacing` apart on a circle, and exact for a plane through it. On the short rings near a
/// pole a cubic would miss up to an eighth of the slope across the pole.
std::array<double, 4> circular_weights(double t, double spacing) {
  const double angle = (t - 0.5) * spacing;
  const double outer =
      (std::cos(angle) - std::cos(spacing / 2)) / (std::cos(1.5 * spacing) - std::cos(spacing / 2)) / 2;
  const double inner = 0.5 - outer;
  const double outer_odd = std::sin(angle) / std::sin(1.5 * spacing);
  const double inner_odd = std::sin(angle) / std::sin(spacing / 2);
  return {outer * (1 - outer_odd), inner * (1 - inner_odd), inner * (1 + inner_odd), outer * (1 + outer_odd)};
}

double lagrange_weight(std::span<const double> nodes, Index which, double x) {
  double above = 1;
  double below = 1;
  for (Index other = 0; other < std::ssize(nodes); ++other) {
    if (other == which) continue;
    above *= x - nodes[other];
    below *= nodes[which] - nodes[other];
  }
  return above / below;
}

}  // namespace

Frame Ring::frame(Index i) const {
  const double cos_phi = std::cos(azimuth(i));
  const double sin_phi = std::sin(azimuth(i));
  return {{sin_theta * cos_phi, sin_theta * sin_phi, cos_theta},
          {cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta},
          {-sin_phi, cos_phi, 0}};
}

Record Footprint::blend(std::span<const Record> map) const {
  Record sum{};
  for (std::size_t k = 0; k < pixels.size(); ++k) {
    const Record& record = map[pixels[k]];
    for (std::size_t c = 0; c < sum.size(); ++c) sum[c] += weights[k] * record[c];
  }
  return sum;
}

Cap::Cap(Index nside, Index pixels) : nside_(nside) {
  const Healpix_Base2 sphere(nside, RING, SET_NSIDE);
  for (int64 number = 1, first = 0, count = 0; first + count < pixels; ++number) {
    double theta = 0;
    bool shifted = false;
    sphere.get_ring_info2(number, first, count, theta, shifted);
    rings_.push_back({first, count, theta, std::cos(theta), std::sin(theta), shifted ? 0.5 : 0});
  }
}

Footprint Cap::footprint(const vec3& direction) const {
  const auto& [x, y, z] = direction;
  Footprint result{.theta = std::atan2(std::sqrt(x * x + y * y), z)};
  const double theta = std::min(result.theta, rings_.back().theta + 1 / static_cast<double>(nside_));
  const double phi = std::atan2(y, x);

  // A meridian meets each ring again beyond a pole, half a turn away. Rows below 0 and from `count` on are those.
  const Index count = std::ssize(rings_);
  const Index rows = std::min<Index>(4, 2 * count);
  Index first_row = std::ranges::upper_bound(rings_, theta, {}, &Ring::theta) - rings_.begin() - 2;
  if (!is_whole_sky()) first_row = std::clamp(first_row, -count, count - rows);

  std::array<double, 4> row_theta{};
  std::array<std::array<double, 4>, 4> along{};
  for (Index k = 0; k < rows; ++k) {
    const Index row = first_row + k;
    const bool near_side = row >= 0 && row < count;
    const Ring& ring = rings_[near_side ? row : (row < 0 ? -1 - row : 2 * count - 1 - row)];
    row_theta[k] = near_side ? ring.theta : (row < 0 ? 0 : 2 * pi) - ring.theta;
    const double index = ring.index(near_side ? phi : phi + pi);
    const double below = std::floor(index);
    along[k] = ring.count > 24 ? cubic_weights(index - below) : circular_weights(index - below, ring.spacing());
    for (Index j = 0; j < 4; ++j) result.pixels[4 * k + j] = ring.pixel(static_cast<Index>(below) + j - 1);
  }
  for (Index k = 0; k < rows; ++k) {
    const double across = lagrange_weight(std::span(row_theta).first(rows), k, theta);
    for (Index j = 0; j < 4; ++j) result.weights[4 * k + j] = static_cast<float>(across * along[k][j]);
  }
  return result;
}

}  // namespace lapse::analysis
