// The accurate scheme's part of the schedule: when chi and B are solved for, and the weights of its time differences.
#pragma once

#include <vector>

#include "common/cosmology/background.hpp"
#include "common/settings/settings.hpp"
#include "common/stepping/cycle.hpp"

namespace lapse {

/// The most cycles between two solves for chi and B; 0 if only outputs call for one.
Index metric_interval(const Settings& settings, const Background& background);

/// For cycles whose outputs and sources are marked already.
void mark_second_order(std::vector<Cycle>& cycles, const Settings& settings, const Background& background);

}  // namespace lapse
