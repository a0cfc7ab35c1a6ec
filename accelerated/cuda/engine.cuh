// Runs formulae over one rank's meshes and particles, on its device. solver/engine.hpp documents the calls.
// Work is queued on the context's stream, and the host waits only for sums and messages.
#pragma once

#include <optional>
#include <string>

#include "accelerated/cuda/particle_loops.cuh"
#include "accelerated/cuda/readers.hpp"
#include "accelerated/cuda/spectrum.hpp"
#include "accelerated/cuda/tsc_loops.cuh"
#include "accelerated/solver/engine.hpp"
#include "accelerated/solver/tables.hpp"
#include "common/core/errors.hpp"
#include "lapse/detail/meshes.hpp"

namespace lapse::cuda {

template <class Scalar>
class Engine {
 public:
  using Real = Scalar;
  using Mesh = cuda::Mesh<Real>;
  using Species = cuda::Species<Real>;
  using ModeArray = DeviceArray<formulae::Complex<Real>>;
  using Table = DeviceArray<Real>;
  using Forward = solver::ForwardModes<Mesh>;
  using Backward = solver::BackwardModes<Mesh>;
  static constexpr const char* name = "cuda";

  Engine(Index n, parallel::RankGrid grid) : context_(n, grid), ghosts_(context_), transform_(context_) {
    context_.scratch.at_least(transform_.scratch_bytes(1));
    std::vector<formulae::Complex<Real>> table;
    for (const std::complex<Real> k : solver::forward_differences<Real>(n)) table.push_back({k.real(), k.imag()});
    differences_ = context_.to_device<formulae::Complex<Real>>(table);
  }

  [[nodiscard]] std::string resources() const {
    if (domain().all->size() == 1) return context_.device.name;
    return context_.device.name + (mpi_takes_device_pointers() ? ", CUDA-aware MPI" : ", messages through the host");
  }
  [[nodiscard]] const parallel::Domain& domain() const { return context_.domain; }
  [[nodiscard]] const Context& context() const { return context_; }

  [[nodiscard]] Mesh make_mesh() const { return Mesh(context_); }
  void clear(const Mesh& mesh) const { mesh.clear(context_.stream); }
  void load_nodes(const NodeValues& value, const Mesh& mesh) {
    upload_nodes(context_, value, mesh);
    fill_ghosts({&mesh});
  }
  void fill_ghosts(const MeshList<Real>& meshes) { ghosts_.transfer(meshes, parallel::GhostDirection::fill); }
  void reduce_ghosts(const MeshList<Real>& meshes) { ghosts_.transfer(meshes, parallel::GhostDirection::reduce); }
  template <class Stencil>
  double on_nodes(const Stencil& stencil) {
    queue_stencils(1, [&](Index /*i*/, const auto& apply) { return apply(stencil); });
    return means(1)[0];
  }
  [[nodiscard]] double run_loop(const extension::detail::NodeLoop& loop) const {
    const parallel::MeshLayout& layout = context_.layout;
    double* total = loop.reduction == extension::detail::Reduction::none ? nullptr : context_.start_sums();
    queue_loop(layout.n * layout.ny * layout.nz, total, loop.on_device);
    return total != nullptr ? context_.finish_sums(1)[0] : 0;
  }
  [[nodiscard]] HostRows<Real> host_rows(const MeshList<Real>& meshes, Index planes) const {
    return {context_, meshes, planes};
  }
  void sample(const formulae::FieldProbe<Real>& probe, std::span<const Triple> points, std::span<double> values,
              Index stride) {
    sample_field(context_, probe, points, values, stride);
  }

  [[nodiscard]] ModeArray make_modes() const {
    ModeArray array(transform_.grid().size());
    context_.stream.zero(array.data(), array.size());
    return array;
  }
  [[nodiscard]] Table make_table(const std::vector<Real>& values) const { return context_.to_device<Real>(values); }
  void visit_modes(ModeArray& array, const ColumnVisitor<Real>& visit) {
    visit_columns(context_, transform_.grid(), array.data(), visit);
  }

  // Component i of a handle lies in slot i of the transform.
  template <class Stencils>
  Forward fft_forward(const MeshList<Real>& meshes, const Stencils& stencils) {
    queue_stencils(std::ssize(meshes), stencils);
    transform_.forward(meshes);
    return {transforms_.start(), meshes, means(std::ssize(meshes))};
  }
  template <class... Steps>
  Backward apply_in_k_space(const Forward& modes, const MeshList<Real>& outputs, const Steps&... steps) {
    (on_modes(steps), ...);
    return {transforms_.advance(modes.number), outputs};
  }
  template <class... Steps>
  Backward load_modes(const Modes& modes, const Mesh& mesh, const Steps&... steps) {
    transform_.load(modes);
    (on_modes(steps), ...);
    return {transforms_.start(), {&mesh}};
  }
  template <class... Steps>
  Backward zero_modes(const Mesh& mesh, const Steps&... steps) {
    transform_.load_zeros();
    (on_modes(steps), ...);
    return {transforms_.start(), {&mesh}};
  }
  template <class Stencils>
  std::vector<double> fft_backward(const Backward& modes, const MeshList<Real>& meshes, const Stencils& stencils,
                                   const MeshList<Real>& results) {
    assert(transforms_.is_current(modes.number) && meshes.size() == results.size());
    std::vector<int> slots;
    for (const Mesh* mesh : meshes) slots.push_back(modes.component_of(mesh));
    transform_.backward(slots, meshes);
    queue_stencils(std::ssize(meshes), stencils);
    ghosts_.transfer(results, parallel::GhostDirection::fill);
    return means(std::ssize(meshes));
  }
  template <class... Steps>
  void measure(const Forward& modes, formulae::ModePower power, const std::vector<double>& window, SpectrumBins& bins,
               const Steps&... steps) {
    transforms_.advance(modes.number);
    (on_modes(steps), ...);
    bin_modes(context_, transform_, power, window, bins);
  }

  [[nodiscard]] Species make_species(double particle_mass, const ParticleSource& source) {
    return {context_, particle_mass, source};
  }
  template <class Deposit>
  double deposit(const Deposit& formula, const Species& species) {
    using Body = DepositRows<Real, Deposit>;
    const parallel::MeshLayout& layout = context_.layout;
    launch(context_.stream, blocks_for(context_.device, layout.ny * layout.nz), Body::shared_size,
           Body{formula, species.view(), species.segment_starts(), layout, context_.start_sums()});
    return context_.finish_sums(1)[0];
  }
  template <class Push>
  bool push(const Push& formula, Species& species) {
    const parallel::Decomposition& decomposition = domain().decomposition;
    sum_each(context_, species.size(),
             PushParticle<Real, Push>{formula, species.view(), context_.layout, decomposition.y.begin,
                                      decomposition.z.begin},
             context_.start_sums());
    return context_.finish_sums(1)[0] == 0;
  }
  void read_particles(const Species& species, const Mesh* phi, const ShellRegion* shell, const ParticleSink& sink) {
    cuda::read_particles(context_, species, phi, shell, sink);
  }
  [[nodiscard]] double largest_momentum(const Species& species) { return cuda::largest_momentum(context_, species); }

 private:
  /// Of an extension, which takes `arguments` and then the launch.
  template <class Loop, class... Arguments>
  void queue_loop(Index items, double* total, const Loop& loop, const Arguments&... arguments) const {
    using extension::detail::Launch;
    if (!loop) throw CollectiveError("an extension was compiled without nvcc; use --backend cpu, or build it again");
    if (items == 0) return;
    const Index blocks = blocks_for(context_.device, parallel::divide_up(items, Launch::block_threads));
    const int status = loop(arguments..., Launch{context_.device.number, context_.stream.get(), blocks, total});
    check(static_cast<cudaError_t>(status), "the launch of an extension's kernel");
  }
  void on_modes(const extension::detail::ModeLoop& loop) {
    const ModeGrid& grid = transform_.grid();
    const auto& slots = transform_.slots();
    const extension::detail::ModeBlock block{.single = std::is_same_v<Real, float>,
                                             .n = context_.layout.n,
                                             .modes = {slots[0], slots[1], slots[2]},
                                             .extents = {grid.outer, grid.middle, grid.inner},
                                             .begin = grid.index(0, 0, 0),
                                             .runs_as = grid.transposed ? std::array{1, 0, 2} : std::array{2, 1, 0}};
    queue_loop(grid.size(), nullptr, loop.on_device, block);
  }
  template <class Stencils>
  void queue_stencils(Index count, const Stencils& stencils) {
    double* sums = context_.start_sums();
    for (Index i = 0; i < count; ++i) {
      stencils(i, [&](const auto& stencil) {
        queue_stencil(stencil, sums + i);
        return 0.0;
      });
    }
  }
  template <class Stencil>
  void queue_stencil(const Stencil& stencil, double* sum) {
    const parallel::MeshLayout& layout = context_.layout;
    sum_each(context_, layout.n * layout.ny * layout.nz, AtNode<Real, Stencil>{stencil, layout}, sum);
  }
  [[nodiscard]] std::vector<double> means(Index count) const {
    std::vector<double> sums = context_.finish_sums(count);
    domain().all->sum(sums);
    for (double& sum : sums) sum /= std::pow(static_cast<double>(context_.layout.n), 3);
    return sums;
  }
  template <class Step>
  void on_modes(const std::optional<Step>& step) {
    if (step) on_modes(*step);
  }
  template <class Step>
  void on_modes(const Step& step) {
    const ModeGrid& grid = transform_.grid();
    if constexpr (Step::family == formulae::Family::projection) {
      for_each(context_, grid.size(), AtMode<Real, Step>{step, transform_.slots(), grid, differences_.data()});
    } else {
      for_each(context_, grid.size(),
               AtModeSite<Real, Step>{step, transform_.slots(), grid, differences_.data(), context_.layout.n});
    }
  }

  Context context_;
  GhostExchange<Real> ghosts_;
  Transform<Real> transform_;
  DeviceArray<formulae::Complex<Real>> differences_;
  solver::TransformCounter transforms_;
};

}  // namespace lapse::cuda
