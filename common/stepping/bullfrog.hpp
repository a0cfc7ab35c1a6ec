// The BullFrog integrator, each of whose steps agrees with second-order Lagrangian perturbation theory.
#pragma once

#include "common/stepping/schedule.hpp"

namespace lapse {

/// The cycles from the initial redshift, with their times and `prescribed` moves. One lies exactly on each of the
/// `redshifts` (descending, none above the start), with dtau_old = 0 because its momenta do not lag.
/// Throws InputError, with the reason, for physics that the method does not cover.
std::vector<Cycle> bullfrog_cycles(const Settings& settings, const Background& background,
                                   const std::vector<double>& redshifts);

}  // namespace lapse
