// Warnings about settings that are valid, but so extreme that the results are off.
#pragma once

#include "common/run/plan.hpp"

namespace lapse {

/// Long steps, displacements near the rounding of positions, much smooth radiation, and BullFrog on a coarse mesh.
void warn_of_extremes(const Plan& plan, const std::vector<StartingLattice>& lattices, Precision precision,
                      std::vector<std::string>& warnings);

}  // namespace lapse
