#include "accelerated/cuda/readers.hpp"

#include <numeric>

#include "accelerated/cuda/launch.cuh"

namespace lapse::cuda {
namespace {

using formulae::Complex;

constexpr Index piece_size = Index{1} << 16;

struct StagedParticle {
  Index index;
  Particle particle;
  LocalPotential potential;
};

/// With a shell, the particles in it take the next free entry; without, each has its own.
template <class Real>
struct StageParticles {
  ParticleView<Real> particles;
  Index first;
  const Real* phi;
  bool selects;
  ShellRegion shell;
  parallel::Decomposition decomposition;
  parallel::MeshLayout layout;
  StagedParticle* staged;
  unsigned* taken;

  __device__ void operator()(Index i) const {
    const formulae::StoredParticle<Real> p = particles.get(first + i);
    const Particle particle = formulae::decode(p);
    if (selects && !formulae::lies_in(shell, particle.x)) return;
    StagedParticle& entry = staged[selects ? atomicAdd(taken, 1U) : i];
    entry = {i, particle, {}};
    if (phi == nullptr) return;
    const auto cell = [&](int axis) { return formulae::Coordinate<Real>::cell(p.x[axis], decomposition.n); };
    const Real* corner =
        phi + cell(0) + layout.offset(cell(1) - decomposition.y.begin, cell(2) - decomposition.z.begin);
    entry.potential = formulae::potential_at<Real>(
        p.x, decomposition.n, [&](formulae::Step step) { return corner[step.x + layout.offset(step.y, step.z)]; });
  }
};

/// Each block leaves the largest q^2 that each of its warps has seen.
template <class Real>
struct LargestSquares {
  const formulae::Three<Real>* q;
  Index count;
  Real* by_warp;

  __device__ void operator()() const {
    Real largest = 0;
    for (Index i = first_item(); i < count; i += item_stride()) largest = std::max(largest, formulae::square(q[i]));
    for (int distance = warp_threads / 2; distance > 0; distance /= 2) {
      largest = std::max(largest, __shfl_xor_sync(whole_warp, largest, distance));
    }
    if (thread_in_block() % warp_threads == 0) by_warp[first_item() / warp_threads] = largest;
  }
};

template <class Real>
struct Probe {
  formulae::FieldProbe<Real> probe;
  const Triple* points;
  double* values;
  __device__ void operator()(Index i) const { probe(points[i], values + i * probe.components); }
};

/// Between the modes of one ky and a sheet [kx][kz].
template <class Real>
struct CopySheet {
  Complex<Real>* modes;
  Complex<Real>* sheet;
  ModeGrid grid;
  Index n;
  Index ky;  ///< counted from this rank's first
  bool to_sheet;

  __device__ void operator()(Index item) const {
    const ItemIndices at(item, 1, n);
    Complex<Real>& mode =
        modes[grid.transposed ? ky * grid.middle * n + item : (at.inner * n + ky) * grid.inner + at.outer];
    if (to_sheet) {
      sheet[item] = mode;
    } else {
      mode = sheet[item];
    }
  }
};

/// Waits for the stream.
template <class T>
std::span<T> fetch(const Context& context, const T* on_device, Index count, const PinnedArray<T>& host) {
  context.stream.download(host.data(), on_device, count);
  context.stream.wait();
  return {host.data(), static_cast<std::size_t>(count)};
}

}  // namespace

Index reader_bytes(Index particles) {
  return BumpAllocator::padded(std::min(piece_size, particles / 8 + 1) * Index{sizeof(StagedParticle)}) +
         BumpAllocator::padded(1);
}

template <class Real>
void read_particles(Context& context, const Species<Real>& species, const Mesh<Real>* phi, const ShellRegion* shell,
                    const ParticleSink& sink) {
  const PinnedArray<StagedParticle> host(std::min(piece_size, species.size() / 8 + 1));
  const PinnedArray<unsigned> host_taken(1);
  BumpAllocator room(context.scratch.at_least(reader_bytes(species.size())));
  StageParticles<Real> stage{species.view(),
                             0,
                             phi != nullptr ? phi->nodes() : nullptr,
                             shell != nullptr,
                             shell != nullptr ? *shell : ShellRegion{},
                             context.domain.decomposition,
                             context.layout,
                             room.take<StagedParticle>(host.size() * Index{sizeof(StagedParticle)}),
                             room.take<unsigned>(1)};
  for (; stage.first < species.size(); stage.first += host.size()) {
    Index count = std::min(host.size(), species.size() - stage.first);
    context.stream.zero(stage.taken, 1);
    for_each(context, count, stage);
    if (stage.selects) count = fetch(context, stage.taken, 1, host_taken)[0];
    const std::span staged = fetch(context, stage.staged, count, host);
    if (stage.selects) {
      std::sort(staged.begin(), staged.end(), [](const auto& a, const auto& b) { return a.index < b.index; });
    }
    std::vector<Particle> particles;
    std::vector<LocalPotential> potentials;
    for (const StagedParticle& entry : staged) {
      particles.push_back(entry.particle);
      if (phi != nullptr) potentials.push_back(entry.potential);
    }
    if (count > 0) sink(particles, potentials);
  }
}

template <class Real>
double largest_momentum(Context& context, const Species<Real>& species) {
  const Index blocks = blocks_for(context.device, parallel::divide_up(species.size(), block_threads));
  const PinnedArray<Real> host(blocks * block_threads / warp_threads);
  auto* by_warp = reinterpret_cast<Real*>(context.scratch.at_least(host.size() * Index{sizeof(Real)}));
  launch(context.stream, blocks, 0, LargestSquares<Real>{species.view().q, species.size(), by_warp});
  Real largest = 0;
  for (const Real square : fetch(context, by_warp, host.size(), host)) largest = std::max(largest, square);
  return std::sqrt(static_cast<double>(largest));
}

template <class Real>
void sample_field(Context& context, const formulae::FieldProbe<Real>& probe, std::span<const Triple> points,
                  std::span<double> values, Index stride) {
  const PinnedArray<Triple> host_points(std::min(piece_size, std::ssize(points)));
  const PinnedArray<double> host_values(host_points.size() * probe.components);
  const Index point_bytes = host_points.size() * Index{sizeof(Triple)};
  BumpAllocator room(
      context.scratch.at_least(BumpAllocator::padded(point_bytes) + host_values.size() * Index{sizeof(double)}));
  auto* device_points = room.take<Triple>(point_bytes);
  auto* device_values = room.take<double>(0);
  for (Index first = 0; first < std::ssize(points); first += piece_size) {
    const Index count = std::min(piece_size, std::ssize(points) - first);
    std::copy_n(points.begin() + first, count, host_points.data());
    context.stream.upload(device_points, host_points.data(), count);
    for_each(context, count, Probe<Real>{probe, device_points, device_values});
    const std::span found = fetch(context, device_values, count * probe.components, host_values);
    for (Index i = 0; i < count; ++i) {
      std::copy_n(&found[i * probe.components], probe.components, &values[(first + i) * stride]);
    }
  }
}

template <class Real>
void visit_columns(Context& context, const ModeGrid& grid, Complex<Real>* modes, const ColumnVisitor<Real>& visit) {
  const Index n = context.layout.n;
  const parallel::Range kx = context.domain.decomposition.kx;
  const PinnedArray<Complex<Real>> host(kx.size() * n);
  auto* sheet = reinterpret_cast<Complex<Real>*>(context.scratch.at_least(host.size() * Index{sizeof(Complex<Real>)}));
  for (Index ky = 0; ky < context.domain.decomposition.z.size(); ++ky) {
    for_each(context, host.size(), CopySheet<Real>{modes, sheet, grid, n, ky, true});
    const std::span columns = fetch(context, sheet, host.size(), host);
    for (Index i = 0; i < kx.size(); ++i) visit(kx.begin + i, grid.ky_begin + ky, columns.subspan(i * n, n));
    context.stream.upload(sheet, host.data(), host.size());
    for_each(context, host.size(), CopySheet<Real>{modes, sheet, grid, n, ky, false});
    context.stream.wait();
  }
}

template void read_particles(Context&, const Species<float>&, const Mesh<float>*, const ShellRegion*,
                             const ParticleSink&);
template double largest_momentum(Context&, const Species<float>&);
template void sample_field(Context&, const formulae::FieldProbe<float>&, std::span<const Triple>, std::span<double>,
                           Index);
template void visit_columns(Context&, const ModeGrid&, Complex<float>*, const ColumnVisitor<float>&);
template void read_particles(Context&, const Species<double>&, const Mesh<double>*, const ShellRegion*,
                             const ParticleSink&);
template double largest_momentum(Context&, const Species<double>&);
template void sample_field(Context&, const formulae::FieldProbe<double>&, std::span<const Triple>, std::span<double>,
                           Index);
template void visit_columns(Context&, const ModeGrid&, Complex<double>*, const ColumnVisitor<double>&);

}  // namespace lapse::cuda
