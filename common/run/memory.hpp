// How much memory a run needs, how much there is, and how much has been used.
#pragma once

#include "common/backend/memory_needs.hpp"
#include "common/core/communicator.hpp"
#include "common/run/plan.hpp"

namespace lapse {

MemoryNeeds memory_needs(const Plan& plan);

/// The bytes that this machine has, or fewer if a container or a batch job is given fewer.
double memory_limit();

/// The largest resident size of this process so far, in bytes.
double peak_memory();

/// Collective. Throws InputError, with the amounts, if the `bytes` of the ranks on a machine overfill it.
void require_memory(double bytes, const Communicator& comm);

}  // namespace lapse
