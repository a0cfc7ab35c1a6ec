// The particle loops with TSC weights.
#pragma once

#include "accelerated/cuda/particle_loops.cuh"
#include "accelerated/formulae/tsc.hpp"

namespace lapse::cuda {

template <class Real>
struct TscCloud {
  __device__ explicit TscCloud(const formulae::Three<Real>& offset) : x(offset[0]), y(offset[1]), z(offset[2]) {}

  /// Calls `visit(step from the lowest node of the particle's cell, weight)` for the 27 nodes.
  template <class Visit>
  __device__ void for_each_node(const Visit& visit) const {
    const formulae::Step first{static_cast<int>(x.upper) - 1, static_cast<int>(y.upper) - 1,
                               static_cast<int>(z.upper) - 1};
    // A plane at a time, or the loads in flight would take all the registers.
    LAPSE_NO_UNROLL
    for (int k = 0; k < 3; ++k) {
      const Real in_plane = k == 0 ? z.of_node[0] : (k == 1 ? z.of_node[1] : z.of_node[2]);
      LAPSE_UNROLL
      for (int i = 0; i < 9; ++i) {
        visit(first + formulae::Step{i % 3, i / 3, k}, in_plane * y.of_node[i / 3] * x.of_node[i % 3]);
      }
    }
  }

  formulae::TscWeights<Real> x, y, z;
};

template <class Real, formulae::Triangular Push>
struct Interpolation<Real, Push> {
  __device__ static auto at(const Push& formula, const Site<Real>& lowest, const formulae::Three<Real>& offset) {
    std::array<formulae::Sample<Real>, Push::count> sums{};
    TscCloud<Real>(offset).for_each_node([&](formulae::Step step, Real weight) {
      const auto values = formula.node(Site<Real>{lowest.index(step), lowest.row_stride, lowest.plane_stride});
      LAPSE_UNROLL
      for (int v = 0; v < Push::count; ++v) sums[v].value += weight * values[v];
    });
    return sums;
  }
};

/// As the general form, with the 16 rows that a row of cells reaches in shared memory.
template <class Real, formulae::Triangular Deposit>
struct DepositRows<Real, Deposit> {
  /// A segment's cells reach one node below and two above.
  static constexpr int line = segment_cells + 3;
  static constexpr std::size_t shared_size = sizeof(Real) * 16 * line;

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
        const Index x_begin = s * segment_cells;
        const int nodes = 3 + static_cast<int>(s + 1 < segments ? segment_cells : layout.n - x_begin);
        for (int item = thread_in_block(); item < 16 * nodes; item += block_threads) sum(step_of(item, nodes)) = 0;
        __syncthreads();
        for (Index i = held.begin + thread_in_block(); i < held.end; i += block_threads) {
          own_tally += spread(i, x_begin, at.middle, at.outer);
        }
        __syncthreads();
        for (int item = thread_in_block(); item < 16 * nodes; item += block_threads) {
          const formulae::Step step = step_of(item, nodes);
          Index x = x_begin + step.x;
          x += x < 0 ? layout.n : (x >= layout.n ? -layout.n : 0);
          const auto node = site_at<Real, true>(layout, x, at.middle + step.y, at.outer + step.z);
          own_tally += formulae::add_tsc_sum(formula, node, sum(step));
        }
        __syncthreads();
      }
    }
    add_to_total(tally, own_tally);
  }

 private:
  /// Steps count from the lowest node of the segment's first cell.
  __device__ static Real& sum(formulae::Step step) {
    return reinterpret_cast<Real*>(shared_bytes)[(4 * (step.z + 1) + step.y + 1) * line + step.x + 1];
  }
  __device__ static formulae::Step step_of(int item, int nodes) {
    return {item % nodes - 1, item / nodes % 4 - 1, item / nodes / 4 - 1};
  }

  [[nodiscard]] __device__ Real spread(Index i, Index x_begin, Index y, Index z) const {
    const Index cell = formulae::Coordinate<Real>::cell(particles.x[i][0], layout.n);
    const formulae::Step in_segment{static_cast<int>(cell - x_begin), 0, 0};
    const Site<Real> lowest = site_at<Real>(layout, cell, y, z);
    auto share = formula.particle(particles.q[i]);
    TscCloud<Real>(offsets_of<Real>(particles.x[i], layout.n)).for_each_node([&](formulae::Step step, Real weight) {
      const Real small = weight * phi_terms(share.values, lowest, step);
      share.tally += small;
      atomicAdd(&sum(in_segment + step), weight * share.values[0] + small);
    });
    return share.tally;
  }

  [[nodiscard]] __device__ Real phi_terms([[maybe_unused]] const std::array<Real, Deposit::terms>& f,
                                          [[maybe_unused]] const Site<Real>& lowest,
                                          [[maybe_unused]] formulae::Step step) const {
    if constexpr (Deposit::terms == 3) {
      const Real phi = lowest(formula.phi, step);
      return phi * (f[1] + phi * f[2]);
    } else {
      return 0;
    }
  }
};

}  // namespace lapse::cuda
