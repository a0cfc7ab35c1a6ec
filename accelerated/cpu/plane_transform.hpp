// The x and y passes of the distributed FFT, in place, one plane at a time while it is in cache.
#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "accelerated/cpu/line_transform.hpp"
#include "accelerated/cpu/mesh.hpp"
#include "accelerated/parallel/domain.hpp"
#include "accelerated/parallel/pipeline.hpp"

namespace lapse::cpu {

/// `hook(index in the mesh list, rows, plane)`: work on rows while the transform has them in cache.
/// One thread handles all the rows of one plane of one mesh, in order.
using RowHook = std::function<void(Index, Range, Index)>;

template <class Real>
class PlaneTransform {
 public:
  PlaneTransform(const parallel::Domain& domain, const MeshLayout& layout, LinePlans plans = LinePlans::fastest);

  /// From nodes to Mesh::modes, with the factor 1/n^3. `prepare` sees rows just before they are read.
  void forward(const MeshList<Real>& meshes, const RowHook& prepare = {});
  /// From Mesh::modes to nodes. `finish` sees rows just after they are written.
  void backward(const MeshList<Real>& meshes, const RowHook& finish = {});

  /// The bytes that a rank takes besides the meshes, for transforms of up to so many components.
  [[nodiscard]] static Index work_bytes(const parallel::Decomposition& decomposition, Index components, int threads);

 private:
  using Complex = std::complex<Real>;
  struct Scratch {
    Buffer<Complex> pairs;    ///< two real rows as one complex line
    Buffer<Complex> spectra;  ///< their transforms
    Buffer<Complex> sheet;    ///< [kx of this rank][all y]
  };
  struct Plane {
    const Mesh<Real>* mesh;
    Index index;
    Index z;
  };
  /// Planes that are exchanged together.
  struct Batch {
    Range items;
    Index width;     ///< room for any rank's rows
    Complex* by_kx;  ///< [all kx][plane][own y]
    Complex* by_y;   ///< [peer][own kx][plane][the peer's y]
    [[nodiscard]] Index stride() const { return items.size() * width; }
  };

  [[nodiscard]] static Plane plane_of(const MeshList<Real>& meshes, Index item);
  Scratch& scratch(int thread);
  /// Between a plane's rows and [all kx][y of this rank].
  void rows_to_modes(const Plane& plane, const RowHook& prepare, Scratch& work, Complex* waves, Index stride) const;
  void modes_to_rows(const Plane& plane, const RowHook& finish, Scratch& work, Complex* waves, Index stride) const;
  /// Where ranks share planes, they exchange x for y between the passes, a batch of planes at a time. While one batch
  /// travels, the previous one has its second pass and the next one its first.
  void across_ranks(const MeshList<Real>& meshes, const RowHook& hook, Sense sense);
  void x_pass(const MeshList<Real>& meshes, const RowHook& hook, const Batch& batch, Sense sense);
  void y_pass(const MeshList<Real>& meshes, const Batch& batch, Sense sense);
  [[nodiscard]] std::unique_ptr<parallel::Transfer> send(const Batch& batch, Sense sense) const;

  const parallel::Domain& domain_;
  const MeshLayout& layout_;
  Index line_stride_;
  LineTransform<Real> x_forward_, x_backward_, y_forward_, y_backward_;
  std::vector<Scratch> scratch_;
  Index batch_planes_ = 0;
  Buffer<Complex> exchanged_;
  parallel::Pipeline pipeline_;
};

}  // namespace lapse::cpu
