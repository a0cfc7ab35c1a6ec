// Turns a failure that only some ranks may meet into one that all of them throw.
#pragma once

#include <functional>

#include "common/core/communicator.hpp"

namespace lapse {

/// Collective. Runs `work`, which makes no collective calls. If it throws on any rank, all ranks throw the message of
/// the lowest such rank: as an InputError if it was one, else as a CollectiveError.
void collective_try(const Communicator& comm, const std::function<void()>& work);

/// As collective_try(), but only rank 0 works. The others wait for it.
void on_first_rank(const Communicator& comm, const std::function<void()>& work);

}  // namespace lapse
