// The z pass of the distributed FFT. Fourier space is visited and never stored: a few columns at a time are fetched
// (from other ranks too), transformed, worked on, transformed back and returned, so no transposed copy of a mesh
// exists.
#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "accelerated/cpu/column.hpp"
#include "accelerated/cpu/line_transform.hpp"
#include "accelerated/cpu/mesh.hpp"
#include "accelerated/parallel/domain.hpp"
#include "accelerated/parallel/pipeline.hpp"

namespace lapse::cpu {

/// `work(column, thread)` replaces the inputs by the outputs. Each thread sees the same columns in every pass.
template <class Real>
using ColumnWork = std::function<void(const Column<Real>&, int)>;

template <class Real>
struct ColumnPass {
  MeshList<Real> inputs;
  /// One for each component that `work` leaves, which may be more or fewer than the inputs. Null drops one.
  MeshList<Real> outputs;
  ColumnWork<Real> work;
  /// Plane z of the inputs holds the modes kz = z already.
  bool inputs_transformed = false;
};

template <class Real>
class ColumnTransform {
 public:
  ColumnTransform(const parallel::Domain& domain, const MeshLayout& layout, LinePlans plans = LinePlans::fastest);

  void run(const ColumnPass<Real>& pass);

  /// The length of an array with a value for each mode that this rank's passes visit.
  [[nodiscard]] Index stored_size() const;
  /// Those columns in ascending order, without their modes.
  [[nodiscard]] std::vector<Column<Real>> own_columns() const;
  /// The bytes that a rank takes besides the meshes, for passes of up to so many components.
  [[nodiscard]] static Index work_bytes(const parallel::Decomposition& decomposition, Index components, int threads);

 private:
  using Complex = std::complex<Real>;
  /// Where, for each component and each z of the whole box, column `first` lies, with the next ones after it.
  struct PlanePointers {
    Index first = 0;
    std::vector<Complex*> inputs, outputs;
  };

  class Round;

  [[nodiscard]] Column<Real> column_at(Index index) const;
  /// While one round of columns is transformed, the next is on its way here and the previous on its way back.
  void across_ranks(const ColumnPass<Real>& pass, PlanePointers& indices);
  void point_at_own_planes(const ColumnPass<Real>& pass, PlanePointers& indices) const;
  void run_columns(const ColumnPass<Real>& pass, const PlanePointers& indices, Range columns);
  void run_bundle(const ColumnPass<Real>& pass, const PlanePointers& indices, Range bundle, int thread);

  const parallel::Domain& domain_;
  Index n_;
  Index columns_;  ///< in a plane, rounded up to whole pairs
  Index line_stride_;
  Index share_ = 0;  ///< columns that each rank takes in one round of exchanging
  LineTransform<Real> forward_, backward_;
  std::vector<Buffer<Complex>> scratch_;
  Buffer<Complex> exchanged_;
  parallel::Pipeline pipeline_;
};

}  // namespace lapse::cpu
