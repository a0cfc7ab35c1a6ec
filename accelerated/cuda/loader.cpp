// Finds the CUDA module. This file is part of the program, and needs nothing of CUDA.
#include <dlfcn.h>

#include <filesystem>

#include "accelerated/cuda/driver.hpp"
#include "accelerated/parallel/mpi_communicator.hpp"

namespace lapse::cuda {
namespace {

/// A program with extensions has its own copy beside it.
std::filesystem::path module_path() {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  const std::filesystem::path beside = folder / "liblapse_cuda.so";
  return std::filesystem::exists(beside, error) ? beside : folder / "../lib/liblapse_cuda.so";
}

}  // namespace

bool is_built() {
  std::error_code error;
  return std::filesystem::exists(module_path(), error);
}

DriverSearch find_driver() {
  const int node_rank = parallel::all_ranks()->on_this_node()->rank();
  // Asked first, because loading cuFFT takes a while and most machines have no use for it.
  if (dlopen("libcuda.so.1", RTLD_LAZY) == nullptr)
    return {nullptr, "there is no CUDA device (no NVIDIA driver is installed)"};

  if (!is_built()) return {nullptr, "this lapse was built without the CUDA toolkit", true};
  void* handle = dlopen(module_path().c_str(), RTLD_NOW);
  void* entry = handle != nullptr ? dlsym(handle, "lapse_cuda_driver") : nullptr;
  if (entry == nullptr) return {nullptr, std::string("the CUDA back end cannot be loaded: ") + dlerror(), true};

  const Driver* driver = reinterpret_cast<decltype(&lapse_cuda_driver)>(entry)();
  std::string obstacle = driver->obstacle(node_rank);
  return {obstacle.empty() ? driver : nullptr, obstacle, true};
}

}  // namespace lapse::cuda
