#include "accelerated/cpu/ghost_exchange.hpp"

#include <algorithm>

#include "accelerated/parallel/threads.hpp"

namespace lapse::cpu {
namespace {

/// Threads share the rows and not the pairs, because several pairs may add to one layer.
template <class Real>
void move_layers(const std::vector<parallel::LayerPair<Real>>& pairs, const parallel::GhostAxis& axis, bool add) {
  if (pairs.empty()) return;
  parallel::parallel_for_static(axis.rows.size(), [&](Index row, int /*thread*/) {
    for (const auto& [from, to] : pairs) {
      const Real* source = from.first + row * from.stride;
      Real* target = to.first + row * to.stride;
      if (add) {
        std::transform(source, source + axis.row_length, target, target, std::plus<>());
      } else {
        std::copy_n(source, axis.row_length, target);
      }
    }
  });
}

}  // namespace

template <class Real>
void GhostExchange<Real>::transfer(const MeshList<Real>& meshes, parallel::GhostDirection direction) {
  std::vector<Real*> nodes;
  for (const Mesh<Real>* mesh : meshes) nodes.push_back(mesh->nodes());
  for (const parallel::GhostAxis* axis : plan_.axes(direction)) {
    const auto work = axis->plan(nodes, direction, staging_.at_least(axis->staging_size(std::ssize(nodes))));
    move_layers(work.packs, *axis, false);
    axis->ranks->exchange(work.sends, work.receives);
    move_layers(work.arrivals, *axis, direction == parallel::GhostDirection::reduce);
  }
}

template class GhostExchange<float>;
template class GhostExchange<double>;

}  // namespace lapse::cpu
