// The loops over nodes and over Fourier modes.
#pragma once

#include "accelerated/cuda/launch.cuh"
#include "accelerated/cuda/transform.hpp"
#include "accelerated/formulae/modal.hpp"

namespace lapse::cuda {

/// One node, as the formulae see it. If `Shared`, other threads may add to the same nodes.
template <class Real, bool Shared = false>
struct Site {
  Index offset, row_stride, plane_stride;

  LAPSE_HOST_DEVICE Real operator()(const Real* mesh, formulae::Step step = {}) const { return mesh[index(step)]; }
  LAPSE_HOST_DEVICE void set(Real* mesh, Real value) const { mesh[offset] = value; }
  __device__ void add(Real* mesh, Real value, formulae::Step step = {}) const {
    if constexpr (Shared) {
      if (value != 0) atomicAdd(mesh + index(step), value);
    } else {
      mesh[index(step)] += value;
    }
  }
  [[nodiscard]] constexpr Index index(formulae::Step step) const {
    return offset + step.x + step.y * row_stride + step.z * plane_stride;
  }
};

template <class Real, bool Shared = false>
__device__ Site<Real, Shared> site_at(const parallel::MeshLayout& layout, Index x, Index y, Index z) {
  return {layout.offset(y, z) + x, layout.row_stride, layout.plane_stride};
}

template <class Real, class Stencil>
struct AtNode {
  Stencil stencil;
  parallel::MeshLayout layout;

  __device__ Real operator()(Index item) const {
    const ItemIndices at(item, layout.ny, layout.n);
    return stencil(site_at<Real>(layout, at.inner, at.middle, at.outer));
  }
};

template <class Real, class Projection>
struct AtMode {
  using Complex = formulae::Complex<Real>;
  Projection projection;
  typename Transform<Real>::Slots slots;
  ModeGrid grid;
  const Complex* differences;

  __device__ void operator()(Index item) const {
    const ItemIndices at(item, grid.middle, grid.inner);
    const formulae::Three<Index> k = grid.index(at.outer, at.middle, at.inner);
    std::array<Complex, Projection::inputs> inputs{};
    LAPSE_UNROLL
    for (int i = 0; i < Projection::inputs; ++i) inputs[i] = slots[i][item];
    const auto outputs =
        projection(formulae::Wave<Real>{differences[k[0]], differences[k[1]], differences[k[2]]}, inputs);
    const bool is_mean = k[0] == 0 && k[1] == 0 && k[2] == 0;
    LAPSE_UNROLL
    for (int i = 0; i < Projection::outputs; ++i) slots[i][item] = is_mean ? Complex{} : outputs[i];
  }
};

template <class Real, class Formula>
struct AtModeSite {
  using Complex = formulae::Complex<Real>;
  Formula formula;
  typename Transform<Real>::Slots slots;
  ModeGrid grid;
  const Complex* differences;
  Index n;

  struct Components {
    const typename Transform<Real>::Slots& slots;
    Index item;
    __device__ Complex operator()(int i) const { return slots[i][item]; }
    __device__ void set(int i, Complex value) const { slots[i][item] = value; }
  };

  __device__ void operator()(Index item) const {
    const ItemIndices at(item, grid.middle, grid.inner);
    const formulae::Three<Index> k = grid.index(at.outer, at.middle, at.inner);
    const formulae::ModeSite<Real> site{{k[0], wave_number(k[1], n), wave_number(k[2], n)},
                                        {differences[k[0]], differences[k[1]], differences[k[2]]},
                                        item};
    formula(site, Components{slots, item});
  }
};

}  // namespace lapse::cuda
