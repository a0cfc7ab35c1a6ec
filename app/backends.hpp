// From the command line's wishes to back ends.
#pragma once

#include <string>
#include <vector>

#include "accelerated/cuda/driver.hpp"
#include "app/command_line.hpp"
#include "app/console.hpp"
#include "common/backend/backend.hpp"
#include "common/run/plan.hpp"

namespace lapse::app {

struct BackendChoice {
  BackendKind kind = BackendKind::cpu;
  Precision precision = Precision::float32;
  parallel::RankGrid grid;
  const cuda::Driver* driver = nullptr;  ///< for cuda

  /// "reference", "cpu single", "cuda double", ...
  [[nodiscard]] std::string label() const;
  [[nodiscard]] BackendFactory factory() const;
  /// The peak bytes of a run on the host, for one of so many ranks with this process's number of threads.
  [[nodiscard]] double memory_estimate(const Plan& plan, int ranks, int rank) const;
  /// Collective. Throws InputError, with the amounts, if the run does not fit.
  void require_memory(const Plan& plan, const Communicator& comm) const;
};

/// The back ends that the command allows on this communicator, the fastest last. Collective.
/// Throws InputError if there is none.
std::vector<BackendChoice> allowed_backends(const Command& command, const Communicator& comm, const Console& console);

}  // namespace lapse::app
