#include "accelerated/parallel/threads.hpp"

#include <omp.h>

#include <exception>

namespace lapse::parallel {
namespace {

/// An exception that left a parallel region would end the program with no message.
void run_caught(const LoopBody& body, Index item, std::exception_ptr& failure) {
  try {
    body(item, omp_get_thread_num());
  } catch (...) {
#pragma omp critical(lapse_loop_failure)
    failure = std::current_exception();
  }
}

}  // namespace

int thread_count() { return omp_get_max_threads(); }

void parallel_for_static(Index items, const LoopBody& body) {
  std::exception_ptr failure;
#pragma omp parallel for schedule(static) if (items > 1) default(none) shared(items, body, failure)
  for (Index item = 0; item < items; ++item) run_caught(body, item, failure);
  if (failure) std::rethrow_exception(failure);
}

void parallel_for_dynamic(Index items, const LoopBody& body) {
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) if (items > 1) default(none) shared(items, body, failure)
  for (Index item = 0; item < items; ++item) run_caught(body, item, failure);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace lapse::parallel
