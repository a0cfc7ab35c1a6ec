// A simulation as a batch job: its start or resumption, progress, checkpoints and closing account.
#pragma once

#include "common/backend/backend.hpp"
#include "common/core/progress.hpp"
#include "common/run/plan.hpp"
#include "common/run/timing.hpp"

namespace lapse {

struct RunOptions {
  int slabs = 0;        ///< the files along y of a multi-Gadget2 snapshot, or 0 for one for each rank
  bool resume = false;  ///< from the newest whole checkpoint, if there is one
  Warn warn = [](const std::string& /*text*/) {};
};

/// Collective over the communicator of the back end that `make_backend` gives. The output folders must exist.
void simulate(const Plan& plan, const BackendFactory& make_backend, const RunOptions& options, Log log);

}  // namespace lapse
