#include "common/run/speed_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/io/gadget_format.hpp"

namespace lapse {

void SpeedWatch::observe(Dynamics& backend, const Cycle& cycle) {
  const Index done = &cycle - plan_.cycles.data() + 1;
  const auto twentieths = [&](Index cycles) { return 20 * cycles / std::ssize(plan_.cycles); };
  if (speed_ >= 0 && twentieths(done) == twentieths(done - 1)) return;

  double q = 0;
  for (int s = 0; s < std::ssize(plan_.settings.species); ++s) q = std::max(q, backend.largest_momentum(s));
  const double v = q / (plan_.settings.gravity == Gravity::newton ? cycle.a_drift : std::hypot(q, cycle.a_drift));
  speed_ = v / km_per_s;
  courant_factor_ = v * (cycle.dtau > 0 ? cycle.dtau : cycle.dtau_old) * static_cast<double>(plan_.settings.n);
  largest_speed = std::max(largest_speed, speed_);
  largest_courant_factor = std::max(largest_courant_factor, courant_factor_);
}

std::string SpeedWatch::text() const {
  return fmt::format("max |v| {:6.0f} km/s, Courant factor {:<6.3f}", speed_, courant_factor_);
}

}  // namespace lapse
