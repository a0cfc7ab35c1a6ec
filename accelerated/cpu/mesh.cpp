#include "accelerated/cpu/mesh.hpp"

#include <algorithm>
#include <atomic>

#include "accelerated/parallel/threads.hpp"

namespace lapse::cpu {
namespace {

using parallel::ghosts_above;
using parallel::ghosts_below;

/// Vector loops may read this far past the last row.
constexpr Index overrun = 32;

/// Meshes are swept side by side. If all began on a page boundary, they would compete for the same cache sets.
Index next_skew() {
  static std::atomic<Index> meshes_made = 0;
  return meshes_made++ % 16 * (1024 + 80);
}

}  // namespace

template <class Real>
Mesh<Real>::Mesh(const MeshLayout& layout) : layout_(&layout) {
  const Index skew = next_skew();
  const Index size = layout.size();
  storage_ = Buffer<Real>(skew + size + overrun);
  first_ = storage_.data() + skew;
  clear();
  std::fill_n(first_ + size, overrun, 0);
}

template <class Real>
void Mesh<Real>::clear() const {
  parallel::parallel_for_static(layout_->planes(), [&](Index i, int /*thread*/) {
    std::fill_n(plane(i - ghosts_below), layout_->plane_stride, 0);
  });
}

template <class Real>
void Mesh<Real>::wrap_rows(Range y, Index z) const {
  const Index n = layout_->n;
  for (Index j = y.begin; j < y.end; ++j) {
    Real* values = row(j, z);
    for (Index x = -ghosts_below; x < 0; ++x) values[x] = values[n + x];
    for (Index x = 0; x < ghosts_above; ++x) values[n + x] = values[x];
  }
}

template class Mesh<float>;
template class Mesh<double>;

}  // namespace lapse::cpu
