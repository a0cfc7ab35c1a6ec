#include "accelerated/cuda/mesh.hpp"

#include "accelerated/cuda/launch.cuh"
#include "accelerated/parallel/threads.hpp"

namespace lapse::cuda {
namespace {

template <class Real>
struct WrapRows {
  Real* nodes;
  parallel::MeshLayout layout;

  __device__ void operator()(Index item) const {
    const ItemIndices at(item, layout.ny, 1);
    Real* row = nodes + layout.offset(at.middle, at.outer);
    for (Index x = -parallel::ghosts_below; x < 0; ++x) row[x] = row[layout.n + x];
    for (Index x = 0; x < parallel::ghosts_above; ++x) row[layout.n + x] = row[x];
  }
};

/// A thread takes one element in all the pairs, because several pairs may add to one layer.
template <class Real>
struct MoveLayers {
  static constexpr int most_pairs = 24;
  std::array<parallel::LayerPair<Real>, most_pairs> pairs;
  int count;
  Index row_length;
  bool add;

  __device__ void operator()(Index item) const {
    const ItemIndices at(item, 1, row_length);
    LAPSE_UNROLL
    for (int i = 0; i < most_pairs; ++i) {
      if (i >= count) break;
      const Real value = pairs[i].from.first[at.outer * pairs[i].from.stride + at.inner];
      Real& target = pairs[i].to.first[at.outer * pairs[i].to.stride + at.inner];
      target = add ? target + value : value;
    }
  }
};

template <class Real>
void move_layers(const Context& context, const std::vector<parallel::LayerPair<Real>>& pairs,
                 const parallel::GhostAxis& axis, bool add) {
  MoveLayers<Real> body{{}, 0, axis.row_length, add};
  for (Index first = 0; first < std::ssize(pairs); first += body.count) {
    body.count = static_cast<int>(std::min(std::ssize(body.pairs), std::ssize(pairs) - first));
    std::copy_n(pairs.begin() + first, body.count, body.pairs.begin());
    for_each(context, axis.rows.size() * axis.row_length, body);
  }
}

}  // namespace

template <class Real>
void GhostExchange<Real>::transfer(const MeshList<Real>& meshes, parallel::GhostDirection direction) {
  const bool folding = direction == parallel::GhostDirection::reduce;
  std::vector<Real*> nodes;
  for (const Mesh<Real>* mesh : meshes) {
    nodes.push_back(mesh->nodes());
    if (!folding)
      for_each(context_, context_.layout.ny * context_.layout.nz, WrapRows<Real>{nodes.back(), context_.layout});
  }
  for (const parallel::GhostAxis* axis : plan_.axes(direction)) {
    const auto work = axis->plan(nodes, direction, staging_.at_least(axis->staging_size(std::ssize(nodes))));
    move_layers(context_, work.packs, *axis, false);
    context_.messenger.start(*axis->ranks, work.sends, work.receives);
    context_.messenger.finish();
    move_layers(context_, work.arrivals, *axis, folding);
  }
}

template <class Real>
void upload_nodes(const Context& context, const std::function<double(Index, Index, Index)>& value,
                  const Mesh<Real>& mesh) {
  const parallel::Decomposition& decomposition = context.domain.decomposition;
  const parallel::MeshLayout& layout = context.layout;
  const PinnedArray<Real> plane(layout.ny * layout.row_stride);
  for (Index z = 0; z < layout.nz; ++z) {
    parallel::parallel_for_static(layout.ny, [&](Index y, int /*thread*/) {
      for (Index x = 0; x < layout.row_stride; ++x) {
        plane.data()[layout.offset(y, 0) + x] =
            x < decomposition.n ? static_cast<Real>(value(x, decomposition.y.begin + y, decomposition.z.begin + z)) : 0;
      }
    });
    context.stream.upload(mesh.nodes() + layout.offset(0, z), plane.data(), plane.size());
    context.stream.wait();
  }
}

template <class Real>
HostRows<Real>::HostRows(const Context& context, MeshList<Real> meshes, Index planes)
    : context_(context),
      meshes_(std::move(meshes)),
      plane_size_(context.layout.ny * context.layout.row_stride),
      held_(std::min(planes, context.layout.nz), -1),
      planes_(std::ssize(held_) * std::ssize(meshes_) * plane_size_) {}

template <class Real>
const Real* HostRows<Real>::operator()(Index index, Index y, Index z) {
  const Index slot = z % std::ssize(held_);
  const auto plane = [&](Index i) { return planes_.data() + (slot * std::ssize(meshes_) + i) * plane_size_; };
  if (std::exchange(held_[slot], z) != z) {
    for (Index i = 0; i < std::ssize(meshes_); ++i) {
      context_.stream.download(plane(i), meshes_[i]->nodes() + context_.layout.offset(0, z), plane_size_);
    }
    context_.stream.wait();
  }
  return plane(index) + context_.layout.offset(y, 0);
}

template class GhostExchange<float>;
template class GhostExchange<double>;
template class HostRows<float>;
template class HostRows<double>;
template void upload_nodes(const Context&, const std::function<double(Index, Index, Index)>&, const Mesh<float>&);
template void upload_nodes(const Context&, const std::function<double(Index, Index, Index)>&, const Mesh<double>&);

}  // namespace lapse::cuda
