// First and second derivatives on the sphere, at the centres of pixels.
//
// The weights differentiate the spline that passes through the nearest pixels: a sum of |x - x_k|^7 and a polynomial
// of fourth degree, in stereographic coordinates about the pixel. Unlike differences in theta and phi, this needs no
// special case at the poles, where the rings are short, or at the rim of a cone.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "analysis/sky/cap.hpp"

namespace lapse::analysis {

/// Covariant derivatives along the unit vectors of theta and phi.
struct Derivatives {
  double t = 0;
  double p = 0;
  double tt = 0;
  double tp = 0;
  double pp = 0;
};

/// The weights for the pixels of one ring. Pixels that a turn about the axis maps to one another share theirs.
class RingStencils {
 public:
  RingStencils() = default;
  RingStencils(const Cap& cap, Index ring);

  /// At index `i` of the ring. `cap` must be that of the constructor.
  [[nodiscard]] Derivatives apply(const Cap& cap, std::span<const double> map, Index i) const;

 private:
  struct Node {
    std::int32_t ring = 0;
    std::int32_t index = 0;
    std::array<float, 5> weights{};
  };

  Index ring_ = 0;
  bool all_alike_ = false;  // if not, the pattern repeats after a quarter turn
  std::vector<std::vector<Node>> stencils_;
};

}  // namespace lapse::analysis
