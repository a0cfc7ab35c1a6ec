// Loops over OpenMP threads that let exceptions out.
#pragma once

#include <functional>

#include "common/core/types.hpp"

namespace lapse::parallel {

/// The most threads that a loop uses.
int thread_count();

/// `body(item, thread)`
using LoopBody = std::function<void(Index, int)>;

/// Gives each thread one stretch of the items, the same at every call.
void parallel_for_static(Index items, const LoopBody& body);
/// Gives the next item to whichever thread is free.
void parallel_for_dynamic(Index items, const LoopBody& body);

}  // namespace lapse::parallel
