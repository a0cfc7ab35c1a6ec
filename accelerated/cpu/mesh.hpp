// One rank's part of a scalar mesh.
#pragma once

#include <complex>
#include <vector>

#include "accelerated/cpu/buffer.hpp"
#include "accelerated/parallel/mesh_layout.hpp"

namespace lapse::cpu {

using parallel::MeshLayout;
using parallel::Range;

template <class Real>
class Mesh {
 public:
  Mesh() = default;
  /// All zero.
  explicit Mesh(const MeshLayout& layout);

  explicit operator bool() const { return storage_.data() != nullptr; }
  /// Node (0, 0, 0).
  [[nodiscard]] Real* nodes() const { return row(0, 0); }
  [[nodiscard]] Real* row(Index y, Index z) const { return plane(z) + layout_->origin + y * layout_->row_stride; }
  /// A plane after the x and y passes, as [kx][ky].
  [[nodiscard]] std::complex<Real>* modes(Index z) const { return reinterpret_cast<std::complex<Real>*>(plane(z)); }

  void clear() const;
  /// Fills the ghost cells along x of some rows.
  void wrap_rows(Range y, Index z) const;

 private:
  [[nodiscard]] Real* plane(Index z) const { return first_ + (z + parallel::ghosts_below) * layout_->plane_stride; }

  const MeshLayout* layout_ = nullptr;
  Buffer<Real> storage_;
  Real* first_ = nullptr;
};

/// The meshes that one operation works on.
template <class Real>
using MeshList = std::vector<const Mesh<Real>*>;

}  // namespace lapse::cpu
