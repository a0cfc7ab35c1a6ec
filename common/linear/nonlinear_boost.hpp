// The non-linear matter spectrum of CLASS, which is HMcode's, over its linear one.
#pragma once

#include <vector>

#include "common/settings/settings.hpp"

namespace lapse {

struct Boost {
  double redshift = 0;
  double k = 0;  ///< h/Mpc
  double factor = 1;
};

/// From the cache or from CLASS, with k rising, at those `Pk redshifts` where HMcode applies. Empty if CLASS is missing
/// or fails, or if the settings do not fix the linear spectrum.
std::vector<Boost> nonlinear_boosts(const Settings& settings);

}  // namespace lapse
