#include "accelerated/cuda/launch.cuh"
#include "accelerated/cuda/probe.hpp"

namespace lapse::cuda {
namespace {

struct EmptyKernel {
  __device__ void operator()() const {}
};

}  // namespace

void run_probe_kernel() {
  const Stream stream;
  launch(stream, 1, 0, EmptyKernel{});
  stream.wait();
}

}  // namespace lapse::cuda
