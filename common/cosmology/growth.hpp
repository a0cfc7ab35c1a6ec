// How cold matter grows in the run's background, to third order in Lagrangian perturbation theory.
#pragma once

#include <vector>

#include "common/core/numerics.hpp"
#include "common/cosmology/background.hpp"

namespace lapse {

/// The time dependence X of one term of the displacement, and that of its momentum, a dX/dtau.
struct Growing {
  double value = 0;
  double momentum = 0;
};

/// Each comment gives the factor's limit in a universe of matter alone.
struct GrowthFactors {
  Growing first;       ///< D
  Growing second;      ///< -3/7 D^2
  Growing cubic;       ///< 1/3 D^3
  Growing mixed;       ///< -10/21 D^3
  Growing transverse;  ///< 1/7 D^3
};

/// The solution that stays finite at the big bang, with all but the cold matter smooth.
class Growth {
 public:
  /// For scale factors from `a_first`, where D = 1, to `a_last`.
  Growth(const Background& background, double a_first, double a_last);

  [[nodiscard]] GrowthFactors at(double a) const;
  /// Where D has this value.
  [[nodiscard]] double scale_factor(double growth) const;

 private:
  double a_first_;
  double a_last_;
  std::vector<Spline> by_log_a_;
  double unit_ = 1;
};

}  // namespace lapse
