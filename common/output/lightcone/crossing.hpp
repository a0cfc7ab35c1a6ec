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
      : front_(front), q_(q), gradient_(gradient), relativistic_(gravity == Gravity::general_relativity) {}

  [[nodiscard]] Triple velocity_behind() const { return velocity(q_, front_.a_behind); }
  [[nodiscard]] Triple velocity_ahead() const {
    return velocity(kicked((front_.dtau + front_.dtau_old) / 2, front_.a * front_.a), front_.a_ahead);
  }

  /// q / a at a time `t` after the cycle's.
  [[nodiscard]] Triple peculiar_velocity(double t) const {
    const double lag = front_.dtau_old / 2;
    const Triple q = kicked(t + lag, front_.a * a_after(t - lag));
    const double scale = 1 / a_after(t);
    return {q[0] * scale, q[1] * scale, q[2] * scale};
  }

 private:
  [[nodiscard]] double energy_squared(const Triple& q, double a_squared) const {
    return relativistic_ ? dot(q, q) + a_squared : a_squared;
  }

  [[nodiscard]] Triple velocity(const Triple& q, double a) const {
    const double scale = 1 / std::sqrt(energy_squared(q, a * a));
    return {q[0] * scale, q[1] * scale, q[2] * scale};
  }

  /// q' = -((q^2 + e^2) / e) grad phi, or -a grad phi in Newton mode
  [[nodiscard]] Triple kicked(double dtau, double a_squared) const {
    const double e_squared = energy_squared(q_, a_squared);
    const double kick = dtau * (2 * e_squared - a_squared) / std::sqrt(e_squared);
    return {q_[0] - kick * gradient_[0], q_[1] - kick * gradient_[1], q_[2] - kick * gradient_[2]};
  }

  /// The floor matters only for steps of a whole Hubble time.
  [[nodiscard]] double a_after(double t) const { return front_.a * std::max(1 + front_.hubble * t, 0.1); }

  const Front& front_;
  Triple q_;
  Triple gradient_;
  bool relativistic_;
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
