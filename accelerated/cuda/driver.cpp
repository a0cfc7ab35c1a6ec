#include "accelerated/cuda/driver.hpp"

#include <fmt/format.h>
#include <nvtx3/nvToolsExt.h>

#include <stdexcept>

#include "accelerated/cuda/backend.hpp"
#include "accelerated/cuda/probe.hpp"
#include "accelerated/cuda/readers.hpp"
#include "common/core/amounts.hpp"
#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"

namespace lapse::cuda {
namespace {

/// For particles that are spread evenly. The plans are made, because only cuFFT knows what they need.
template <class Real>
Index peak_bytes(Context& context, const Model& model, Index own_particles, const MemoryNeeds& needs) {
  const Transform<Real> transform(context);
  const int components = solver::widest_transform(model, needs);
  const Index held = Species<Real>::held_bytes(context, own_particles);
  const Index scratch = std::max({transform.scratch_bytes(components),
                                  Species<Real>::scratch_bytes(context, own_particles), reader_bytes(own_particles)});
  Index ghosts = 0;
  const parallel::GhostPlan plan(context.domain, context.layout);
  for (const parallel::GhostAxis* axis : plan.axes(parallel::GhostDirection::fill)) {
    ghosts = std::max(ghosts, axis->staging_size(components + 1));
  }
  return (solver::mesh_equivalents(model, needs) * context.layout.size() + ghosts) * Index{sizeof(Real)} + held +
         scratch;
}

void require_own_memory(Context& context, const Model& model, Precision precision, const MemoryNeeds& needs) {
  const parallel::MeshLayout& layout = context.layout;
  const double share = static_cast<double>(layout.ny * layout.nz) / static_cast<double>(layout.n * layout.n);
  const auto particles = static_cast<Index>(share * static_cast<double>(needs.particles));
  if (std::max(layout.size(), particles) > most_items) {
    throw InputError("one device takes fewer than 2^31 cells and particles; spread the run over more ranks");
  }
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "cudaMemGetInfo");
  free -= std::min(free, total / 64);  // for what the libraries allocate on their own
  const auto needed =
      static_cast<double>(context.device.ranks_sharing * (precision == Precision::float32
                                                              ? peak_bytes<float>(context, model, particles, needs)
                                                              : peak_bytes<double>(context, model, particles, needs)));
  if (needed <= static_cast<double>(free)) return;
  throw InputError(
      fmt::format("the run needs about {} on {}, which has {} free; spread it over more devices, or use --backend cpu",
                  format_bytes(needed), context.device.name, format_bytes(static_cast<double>(free))));
}

/// A variable may be wrong on some ranks only, and all must stop.
void check_environment() { collective_try(*parallel::all_ranks(), mpi_takes_device_pointers); }

class CudaDriver final : public Driver {
 public:
  [[nodiscard]] std::string obstacle(int node_rank) const override {
    int count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status != cudaSuccess) return fmt::format("there is no usable CUDA device ({})", cudaGetErrorString(status));
    if (count == 0) return "there is no CUDA device";
    // Only the device that this rank will use, since a probe leaves a context on it.
    const int device = node_rank % count;
    cudaDeviceProp properties{};
    try {
      check(cudaGetDeviceProperties(&properties, device), "cudaGetDeviceProperties");
      check(cudaSetDevice(device), "cudaSetDevice");
      run_probe_kernel();
    } catch (const std::runtime_error& error) {
      return fmt::format("there is no usable CUDA device: a test kernel fails on {}, of compute capability {}.{} ({})",
                         properties.name, properties.major, properties.minor, error.what());
    }
    return "";
  }

  void require_memory(const Model& model, Precision precision, parallel::RankGrid grid,
                      const MemoryNeeds& needs) const override {
    check_environment();
    Context context(model.n, grid);
    collective_try(*context.domain.all, [&] { require_own_memory(context, model, precision, needs); });
  }

  [[nodiscard]] std::unique_ptr<Backend> make_backend(const Model& model, Precision precision,
                                                      parallel::RankGrid grid) const override {
    check_environment();
    auto backend =
        precision == Precision::float32 ? make_single_backend(model, grid) : make_double_backend(model, grid);
    backend->clock().mirror([](const std::string& stage) { nvtxRangePushA(stage.c_str()); }, [] { nvtxRangePop(); });
    return backend;
  }
};

}  // namespace

const Driver* lapse_cuda_driver() {
  static const CudaDriver driver;
  return &driver;
}

}  // namespace lapse::cuda
