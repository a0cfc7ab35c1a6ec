// Where and how fast a particle meets a light cone.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/output/lightcone/cone.hpp"

namespace lapse::lightcone {

/// The straight pieces on which the leapfrog moves one particle, just before and after a cycle.
class Path {
 public:
  Path(const Front& front, Gravity gravity, const Triple& q, const Triple& gradient)
      : front_(front), q_(q), gradient_(gradient), gravity_(gravity) {}

  [[nodiscard]] Triple velocity_behind() const {
    return velocity(momentum(-front_.dtau_old / 2, front_.a * front_.a), front_.a_behind);
  }
  [[nodiscard]] Triple velocity_ahead() const {
    return velocity(momentum(front_.dtau / 2, front_.a * front_.a), front_.a_ahead);
  }

  /// q / a at a time `t` after the cycle's.
  [[nodiscard]] Triple peculiar_velocity(double t) const {
    const Triple q = momentum(t, front_.a * a_after(t - front_.lag.dtau));
    const double scale = 1 / a_after(t);
    return {q[0] * scale, q[1] * scale, q[2] * scale};
  }

 private:
  [[nodiscard]] Triple momentum(double t, double a_squared) const {
    return front_.lag.synchronised(q_, gradient_, t, a_squared, gravity_);
  }

  [[nodiscard]] Triple velocity(const Triple& q, double a) const {
    const double scale = 1 / std::sqrt((gravity_ == Gravity::newton ? 0 : dot(q, q)) + a * a);
    return {q[0] * scale, q[1] * scale, q[2] * scale};
  }

  /// The floor matters only for steps of a whole Hubble time.
  [[nodiscard]] double a_after(double t) const { return front_.a * std::max(1 + front_.hubble * t, 0.1); }

  const Front& front_;
  Triple q_;
  Triple gradient_;
  Gravity gravity_;
};

/// The time t with |r + t w| = radius - t, where `distance` is |r|.
inline double time_to_cone(const Triple& r, double distance, const Triple& w, double radius) {
  const double quadratic = std::max(1 - dot(w, w), 1e-12);
  const double linear = radius + dot(r, w);
  const double constant = (radius - distance) * (radius + distance);
  const double root = std::sqrt(std::max(linear * linear - quadratic * constant, 0.0));
  return linear > 0 ? constant / (linear + root) : (linear - root) / quadratic;
}

}  // namespace lapse::lightcone
