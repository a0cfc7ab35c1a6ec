// In the emulated program the CUDA back end is built in.
#include "accelerated/cuda/driver.hpp"
#include "accelerated/parallel/mpi_communicator.hpp"

namespace lapse::cuda {

bool is_built() { return true; }

DriverSearch find_driver() {
  const std::string obstacle = lapse_cuda_driver()->obstacle(parallel::all_ranks()->on_this_node()->rank());
  return {obstacle.empty() ? lapse_cuda_driver() : nullptr, obstacle, true};
}

}  // namespace lapse::cuda
