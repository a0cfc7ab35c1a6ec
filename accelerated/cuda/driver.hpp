// The CUDA back end as the program sees it. It is a module that is loaded at run time, so that the same program
// starts on a machine with neither a driver nor cuFFT.
#pragma once

#include <memory>
#include <string>

#include "accelerated/parallel/mpi_session.hpp"
#include "accelerated/solver/memory_needs.hpp"
#include "common/backend/backend.hpp"

namespace lapse::cuda {

class Driver {
 public:
  virtual ~Driver() = default;
  /// Why the process with this node-local rank cannot use its device, or nothing if a test kernel runs there.
  [[nodiscard]] virtual std::string obstacle(int node_rank) const = 0;
  /// Collective. Throws InputError, with the amounts, if some rank's share of the run does not fit on its device.
  virtual void require_memory(const Model& model, Precision precision, parallel::RankGrid grid,
                              const MemoryNeeds& needs) const = 0;
  /// Collective.
  [[nodiscard]] virtual std::unique_ptr<Backend> make_backend(const Model& model, Precision precision,
                                                              parallel::RankGrid grid) const = 0;
};

/// What the module exports. The driver lives as long as the program.
extern "C" [[gnu::visibility("default")]] const Driver* lapse_cuda_driver();

struct DriverSearch {
  const Driver* driver = nullptr;  ///< null unless it has a device
  std::string obstacle;
  bool device_expected = false;  ///< the machine has NVIDIA's driver, so its user would want to hear of the obstacle
};

/// Collective, though each rank gets its own answer. The program looks for the module beside itself; the emulated one
/// has it built in.
DriverSearch find_driver();
/// Whether there is a module at all.
bool is_built();

}  // namespace lapse::cuda
