// How output turns an integrator's stored momenta into those of a given time.
#pragma once

#include <cmath>

#include "common/core/types.hpp"

namespace lapse {

/// The conformal time by which the momenta are behind the positions while a cycle writes its output.
struct MomentumLag {
  double dtau = 0;

  /// The momentum at a time `t` after the cycle's, by q' = -((q^2 + e^2) / e) grad phi, or -a grad phi in Newton mode.
  /// `a_squared` belongs to the middle of that kick.
  [[nodiscard]] Triple synchronised(const Triple& q, const Triple& gradient, double t, double a_squared,
                                    Gravity gravity) const {
    const double q_squared = gravity == Gravity::newton ? 0 : dot(q, q);
    const double e_squared = q_squared + a_squared;
    const double kick = (t + dtau) * (q_squared + e_squared) / std::sqrt(e_squared);
    return {q[0] - kick * gradient[0], q[1] - kick * gradient[1], q[2] - kick * gradient[2]};
  }
};

}  // namespace lapse
