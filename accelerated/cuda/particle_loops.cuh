// The loops that take nodes to particles, and particles to nodes.
#pragma once

#include "accelerated/cuda/mesh_loops.cuh"
#include "accelerated/cuda/species.hpp"
#include "accelerated/formulae/deposits.hpp"
#include "accelerated/formulae/pushes.hpp"

namespace lapse::cuda {

/// The offsets in the cell, which are the weights of the upper nodes; 0 along the axes of `stagger`.
template <class Real>
__device__ formulae::Three<Real> upper_weights(const formulae::Three<Real>& offset, unsigned stagger) {
  return {(stagger & 1U) != 0 ? 0 : offset[0], (stagger & 2U) != 0 ? 0 : offset[1],
          (stagger & 4U) != 0 ? 0 : offset[2]};
}

template <class Real>
__device__ formulae::Three<Real> offsets_of(const formulae::Position<Real>& x, Index n) {
  using Axis = formulae::Coordinate<Real>;
  return {Axis::offset(x[0], n), Axis::offset(x[1], n), Axis::offset(x[2], n)};
}

/// From the values at the corners, numbered with x running fastest.
template <class Real>
__device__ formulae::Sample<Real> interpolate(const std::array<Real, 8>& c, const formulae::Three<Real>& w) {
  const auto between = [](Real lower, Real upper, Real weight) { return lower + weight * (upper - lower); };
  const auto on_face = [&](Real a, Real b, Real e, Real f) {
    return between(between(a, b, w[1]), between(e, f, w[1]), w[2]);
  };
  const std::array edge{between(c[0], c[1], w[0]), between(c[2], c[3], w[0]), between(c[4], c[5], w[0]),
                        between(c[6], c[7], w[0])};
  const Real below = between(edge[0], edge[1], w[1]);
  const Real above = between(edge[2], edge[3], w[1]);
  return {between(below, above, w[2]),
          {on_face(c[1] - c[0], c[3] - c[2], c[5] - c[4], c[7] - c[6]),
           between(edge[1] - edge[0], edge[3] - edge[2], w[2]), above - below}};
}

/// What a push's `particle` takes, at these offsets from the lowest node of a cell.
template <class Real, class Push>
struct Interpolation {
  __device__ static auto at(const Push& formula, const Site<Real>& lowest, const formulae::Three<Real>& offset) {
    constexpr auto stagger = Push::stagger;
    constexpr int count = stagger.size();
    std::array<std::array<Real, 8>, count> corners{};
    LAPSE_UNROLL
    for (int c = 0; c < 8; ++c) {
      const auto values =
          formula.node(Site<Real>{lowest.index({c % 2, c / 2 % 2, c / 4}), lowest.row_stride, lowest.plane_stride});
      LAPSE_UNROLL
      for (int v = 0; v < count; ++v) corners[v][c] = values[v];
    }
    std::array<formulae::Sample<Real>, count> samples{};
    LAPSE_UNROLL
    for (int v = 0; v < count; ++v) samples[v] = interpolate(corners[v], upper_weights(offset, stagger[v]));
    return samples;
  }
};

/// One thread for each particle. They are sorted, so a warp reads few cache lines of each mesh.
/// Returns 0, or NaN if anything was not finite.
template <class Real, class Push>
struct PushParticle {
  Push formula;
  ParticleView<Real> particles;
  parallel::MeshLayout layout;
  Index y_begin, z_begin;

  __device__ Real operator()(Index i) const {
    using Axis = formulae::Coordinate<Real>;
    if constexpr (formulae::Selective<Push>) {
      if (!formula.selection.contains(particles.id[i])) return 0;
    }
    const formulae::Position<Real> x = particles.x[i];
    const Index n = layout.n;
    const Site<Real> lowest =
        site_at<Real>(layout, Axis::cell(x[0], n), Axis::cell(x[1], n) - y_begin, Axis::cell(x[2], n) - z_begin);
    const auto samples = Interpolation<Real, Push>::at(formula, lowest, offsets_of<Real>(x, n));

    formulae::Three<Real> q = particles.q[i];
    const formulae::Three<Real> step = formula.particle(samples, q);
    particles.q[i] = q;
    particles.x[i] = {Axis::advance(x[0], step[0]), Axis::advance(x[1], step[1]), Axis::advance(x[2], step[2])};
    return (q[0] + q[1] + q[2] + step[0] + step[1] + step[2]) * 0;
  }
};

/// A block takes a row, one segment at a time. It sums the segment's particles in shared memory, and only then adds to
/// the meshes, with one atomic operation for each node and neighbouring row, however many particles there are.
template <class Real, class Deposit>
struct DepositRows {
  static constexpr int count = Deposit::stagger.size();
  /// A segment's nodes, and two of zeros at each end for the formula's differences along x.
  static constexpr int margin = 2;
  static constexpr int line = segment_cells + 1 + 2 * margin;
  static constexpr std::size_t shared_size = sizeof(Real) * 4 * count * line;

  Deposit formula;
  ParticleView<Real> particles;
  const std::uint32_t* segment_starts;
  parallel::MeshLayout layout;
  double* tally;

  __device__ void operator()() const {
    const Index segments = parallel::divide_up(layout.n, segment_cells);
    double own_tally = 0;
    for (Index row = blockIdx.x; row < layout.ny * layout.nz; row += gridDim.x) {
      const ItemIndices at(row, layout.ny, 1);
      for (Index s = 0; s < segments; ++s) {
        const parallel::Range held{segment_starts[row * segments + s], segment_starts[row * segments + s + 1]};
        if (held.size() == 0) continue;
        const Segment segment{s * segment_cells,
                              static_cast<int>(s + 1 < segments ? segment_cells : layout.n - s * segment_cells),
                              at.middle, at.outer};
        clear(segment);
        __syncthreads();
        // Whole warps go round together, because they reduce.
        const int lane = thread_in_block() % warp_threads;
        for (Index first = held.begin + thread_in_block() - lane; first < held.end; first += block_threads) {
          const bool present = first + lane < held.end;
          own_tally += spread(segment, present ? first + lane : held.end - 1, present);
        }
        __syncthreads();
        own_tally += flush(segment);
        __syncthreads();
      }
    }
    add_to_total(tally, own_tally);
  }

 private:
  struct Segment {
    Index x_begin;
    int cells;
    Index y, z;
  };

  /// `edge` counts the rows (y, z), (y + 1, z), (y, z + 1) and (y + 1, z + 1).
  __device__ static Real& sum(int edge, int value, int node) {
    return reinterpret_cast<Real*>(shared_bytes)[(edge * count + value) * line + margin + node];
  }

  __device__ static void clear(const Segment& segment) {
    for (int node = thread_in_block() - margin; node <= segment.cells + margin; node += block_threads) {
      for (int i = 0; i < 4 * count; ++i) sum(0, i, node) = 0;
    }
  }

  __device__ static Real local_value(const Real* mesh, const Site<Real>& lowest, const formulae::Three<Real>& offset) {
    std::array<Real, 8> corners{};
    LAPSE_UNROLL
    for (int c = 0; c < 8; ++c) corners[c] = lowest(mesh, {c % 2, c / 2 % 2, c / 4});
    return interpolate(corners, offset).value;
  }

  [[nodiscard]] __device__ formulae::Share<Real, count> share_of(Index i, const Site<Real>& lowest,
                                                                 const formulae::Three<Real>& offset) const {
    if constexpr (formulae::NeedsOffsets<Deposit, Real>) {
      return formula.particle(particles.q[i], local_value(formula.phi, lowest, offset), offset);
    } else if constexpr (formulae::NeedsLocalPhi<Deposit, Real>) {
      return formula.particle(particles.q[i], local_value(formula.phi, lowest, offset));
    } else {
      return formula.particle(particles.q[i]);
    }
  }

  [[nodiscard]] __device__ Real spread(const Segment& segment, Index i, bool present) const {
    constexpr auto stagger = Deposit::stagger;
    const Index cell = formulae::Coordinate<Real>::cell(particles.x[i][0], layout.n);
    const formulae::Three<Real> offset = offsets_of<Real>(particles.x[i], layout.n);
    const auto share = share_of(i, site_at<Real>(layout, cell, segment.y, segment.z), offset);
    const int node = static_cast<int>(cell - segment.x_begin);
    // In a dense cell all lanes would queue for the same addresses, so there the warp sums first.
    const int first_node = __shfl_sync(whole_warp, node, 0);
    const bool one_cell = __all_sync(whole_warp, present && node == first_node) != 0;
    if (!present) return 0;
    const bool adds = !one_cell || thread_in_block() % warp_threads == 0;
    LAPSE_UNROLL
    for (int v = 0; v < count; ++v) {
      const formulae::Three<Real> w = upper_weights(offset, stagger[v]);
      LAPSE_UNROLL
      for (int c = 0; c < 8; ++c) {
        if ((c & stagger[v]) != 0) continue;
        Real part = share.values[v];
        part *= (c % 2 != 0 ? w[0] : 1 - w[0]) * (c / 2 % 2 != 0 ? w[1] : 1 - w[1]) * (c / 4 != 0 ? w[2] : 1 - w[2]);
        if (one_cell) part = warp_sum(part);
        if (adds) atomicAdd(&sum(c / 2, v, node + c % 2), part);
      }
    }
    return share.tally;
  }

  [[nodiscard]] __device__ Real flush(const Segment& segment) const {
    const int nodes = segment.cells + 3;
    Real own_tally = 0;
    for (int item = thread_in_block(); item < 4 * nodes; item += block_threads) {
      const int edge = item / nodes;
      const int node = item % nodes - 1;
      Index x = segment.x_begin + node;
      x += x < 0 ? layout.n : (x >= layout.n ? -layout.n : 0);
      own_tally += formula.node(site_at<Real, true>(layout, x, segment.y + edge % 2, segment.z + edge / 2),
                                [&](int value, int step = 0) { return sum(edge, value, node + step); });
    }
    return own_tally;
  }
};

}  // namespace lapse::cuda
