// Warnings about lattices that the mesh does not treat as a fluid.
#pragma once

#include "common/run/plan.hpp"

namespace lapse {

/// At most one for each cold species, with the remedy.
void warn_of_lattices(const Plan& plan, const std::vector<StartingLattice>& lattices,
                      std::vector<std::string>& warnings);

}  // namespace lapse
