// The solver's share of a memory estimate, which is the same on all engines.
#pragma once

#include <algorithm>

#include "common/backend/memory_needs.hpp"
#include "common/backend/model.hpp"

namespace lapse::solver {

/// The most components in one transform.
inline int widest_transform(const Model& model, const MemoryNeeds& needs) {
  return std::max({needs.components, needs.stress ? 3 : 1, model.tensor_evolution ? 5 : 1});
}

/// The size that the pool of meshes reaches. The test MemoryEstimate holds it to that of real runs.
inline int pool_size(const Model& model, const MemoryNeeds& needs) {
  const bool whole_stress =
      model.tensor_evolution || model.anisotropic_expansion || model.stress_weights != StressWeights::mixed;
  // Beside phi, chi and b, gevolution's scheme holds the previous phi, and the accurate one in GR the rate of phi.
  const bool first_order = model.scheme == Scheme::gevolution;
  const int second_phi = first_order || model.gravity == Gravity::general_relativity ? 1 : 0;
  const int held = 1 + (needs.stress ? 4 + second_phi : 0) + (needs.velocity ? 3 : 0) + (needs.chi_rate ? 1 : 0) +
                   needs.extension_meshes;
  const int for_solve = needs.stress ? (whole_stress ? 8 : 3) : 0;
  const int for_velocity = needs.velocity ? (needs.stress && first_order ? 3 : 4) : 0;
  const int for_gradient = model.gradient_order == 4 ? (model.uses_tsc() ? 4 : 3) : (model.uses_tsc() ? 3 : 0);
  // phi, the potential of the initial momenta, and its gradient
  const int at_start = needs.initial_flows && model.flows_follow_force() ? 2 + for_gradient : 0;
  return std::max(at_start, held + std::max({for_solve, for_velocity, for_gradient, needs.components}));
}

/// With the arrays of modes, each of which is as large as a mesh.
inline int mesh_equivalents(const Model& model, const MemoryNeeds& needs) {
  return pool_size(model, needs) + needs.mode_arrays + (model.tensor_evolution ? 15 : 0);
}

}  // namespace lapse::solver
