// How fast the particles move, for the log.
#pragma once

#include <string>

#include "common/backend/dynamics.hpp"
#include "common/run/plan.hpp"

namespace lapse {

/// Looks at the particles in every twentieth of the run, since that takes a pass over all of them.
class SpeedWatch {
 public:
  explicit SpeedWatch(const Plan& plan) : plan_(plan) {}

  /// Collective. After the move of `cycle`.
  void observe(Dynamics& backend, const Cycle& cycle);
  /// As last seen: "max |v| 1234 km/s, Courant factor 0.350"
  [[nodiscard]] std::string text() const;

  /// Of all cycles that were looked at, in km/s and in cells per step.
  double largest_speed = 0;
  double largest_courant_factor = 0;

 private:
  const Plan& plan_;
  double speed_ = -1;
  double courant_factor_ = 0;
};

}  // namespace lapse
