// Meshes in device memory, with their ghost cells and their ways to and from the host.
#pragma once

#include <functional>
#include <vector>

#include "accelerated/cuda/context.hpp"
#include "accelerated/parallel/ghost_plan.hpp"

namespace lapse::cuda {

template <class Real>
class Mesh {
 public:
  Mesh() = default;
  /// All zero, once the stream gets there.
  explicit Mesh(const Context& context)
      : storage_(context.layout.size()),
        origin_(parallel::ghosts_below * context.layout.plane_stride + context.layout.origin) {
    clear(context.stream);
  }

  explicit operator bool() const { return storage_.data() != nullptr; }
  /// Node (0, 0, 0).
  [[nodiscard]] Real* nodes() const { return storage_.data() + origin_; }
  void clear(const Stream& stream) const { stream.zero(storage_.data(), storage_.size()); }

 private:
  DeviceArray<Real> storage_;
  Index origin_ = 0;
};

template <class Real>
using MeshList = std::vector<const Mesh<Real>*>;

/// Carries out the ghost plan on the device. A fill includes the ghost cells along x.
template <class Real>
class GhostExchange {
 public:
  explicit GhostExchange(Context& context) : context_(context), plan_(context.domain, context.layout) {}
  void transfer(const MeshList<Real>& meshes, parallel::GhostDirection direction);

 private:
  Context& context_;
  parallel::GhostPlan plan_;
  DeviceArray<Real> staging_;
};

/// Sets the nodes, but not the ghost cells, from a function of their indices in the box.
template <class Real>
void upload_nodes(const Context& context, const std::function<double(Index, Index, Index)>& value,
                  const Mesh<Real>& mesh);

/// Rows in host memory, fetched a plane at a time. It keeps `planes` consecutive ones of each mesh.
template <class Real>
class HostRows {
 public:
  HostRows(const Context& context, MeshList<Real> meshes, Index planes);
  const Real* operator()(Index index, Index y, Index z);

 private:
  const Context& context_;
  MeshList<Real> meshes_;
  Index plane_size_;
  std::vector<Index> held_;  ///< by slot
  PinnedArray<Real> planes_;
};

}  // namespace lapse::cuda
