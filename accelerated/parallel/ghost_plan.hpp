// The copies and messages that keep the ghost cells along y and z, between ranks and across the periodic seam alike.
// Only addresses are worked out here, so they may be a device's.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "accelerated/parallel/domain.hpp"
#include "accelerated/parallel/mesh_layout.hpp"

namespace lapse::parallel {

enum class GhostDirection {
  fill,    ///< copies the owners' rows, with their ghost cells along x, into the ghost cells
  reduce,  ///< adds what was deposited in the ghost cells to the owners' rows
};

/// Equally spaced rows: a layer of a mesh, or its copy in a message.
template <class Real>
struct Layer {
  Real* first;
  Index stride;
};

template <class Real>
struct LayerPair {
  Layer<Real> from, to;
};

/// To be done in the order of its members. In a reduction the arrivals add, and several may add to one layer.
template <class Real>
struct GhostTransfer {
  std::vector<LayerPair<Real>> packs;
  std::vector<Message> sends, receives;
  std::vector<LayerPair<Real>> arrivals;
};

struct GhostAxis {
  /// The reals that a transfer of so many meshes stages.
  [[nodiscard]] Index staging_size(Index meshes) const {
    Index layers = 0;
    for (const GhostLink& link : links) {
      if (link.peer != ranks->rank()) layers += std::ssize(link.ghosts) + std::ssize(link.owned);
    }
    return layers * meshes * rows.size() * row_length;
  }

  /// `meshes` point at node (0, 0, 0).
  template <class Real>
  GhostTransfer<Real> plan(const std::vector<Real*>& meshes, GhostDirection direction, Real* staging) const {
    const Index layer_size = rows.size() * row_length;
    const auto stage = [&] { return Layer<Real>{std::exchange(staging, staging + layer_size), row_length}; };
    const auto layers = [&](const std::vector<Index>& indices) {
      std::vector<Layer<Real>> result;
      for (Real* nodes : meshes) {
        for (const Index i : indices)
          result.push_back({nodes + i * stride + rows.begin * row_stride - ghosts_below, row_stride});
      }
      return result;
    };
    GhostTransfer<Real> transfer;
    for (const GhostLink& link : links) {
      const auto sources = layers(direction == GhostDirection::reduce ? link.ghosts : link.owned);
      const auto targets = layers(direction == GhostDirection::reduce ? link.owned : link.ghosts);
      if (link.peer == ranks->rank()) {
        for (std::size_t i = 0; i < sources.size(); ++i) transfer.arrivals.push_back({sources[i], targets[i]});
        continue;
      }
      transfer.sends.emplace_back(link.peer, staging, std::ssize(sources) * layer_size);
      for (const Layer<Real>& source : sources) transfer.packs.push_back({source, stage()});
      transfer.receives.emplace_back(link.peer, staging, std::ssize(targets) * layer_size);
      for (const Layer<Real>& target : targets) transfer.arrivals.push_back({stage(), target});
    }
    return transfer;
  }

  const MpiCommunicator* ranks;
  std::vector<GhostLink> links;
  Index stride;  ///< between layers
  Range rows;    ///< of a layer
  Index row_stride;
  Index row_length;
};

class GhostPlan {
 public:
  /// The layers along z include the ghost cells along y, which takes care of the corners.
  GhostPlan(const Domain& domain, const MeshLayout& layout)
      : y_{domain.along_y.get(), ghost_links(domain.decomposition.partition_y, domain.decomposition.coord_y),
           layout.row_stride,    Range{0, layout.nz},
           layout.plane_stride,  layout.n + ghosts_below + ghosts_above},
        z_{domain.along_z.get(), ghost_links(domain.decomposition.partition_z, domain.decomposition.coord_z),
           layout.plane_stride,  Range{-ghosts_below, layout.ny + ghosts_above},
           layout.row_stride,    y_.row_length} {}

  /// In the order in which they must be done.
  [[nodiscard]] std::array<const GhostAxis*, 2> axes(GhostDirection direction) const {
    return direction == GhostDirection::fill ? std::array{&y_, &z_} : std::array{&z_, &y_};
  }

 private:
  GhostAxis y_, z_;
};

}  // namespace lapse::parallel
