// Carries out the ghost plan in host memory.
#pragma once

#include "accelerated/cpu/mesh.hpp"
#include "accelerated/parallel/ghost_plan.hpp"

namespace lapse::cpu {

template <class Real>
class GhostExchange {
 public:
  GhostExchange(const parallel::Domain& domain, const MeshLayout& layout) : plan_(domain, layout) {}
  void transfer(const MeshList<Real>& meshes, parallel::GhostDirection direction);

 private:
  parallel::GhostPlan plan_;
  Buffer<Real> staging_;
};

}  // namespace lapse::cpu
