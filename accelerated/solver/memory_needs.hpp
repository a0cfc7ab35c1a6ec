// What a run will ask of a back end, for estimates of its memory.
#pragma once

#include <algorithm>

#include "common/backend/backend.hpp"

namespace lapse::solver {

struct MemoryNeeds {
  Index particles = 0;
  bool stress = true;  ///< some cycle solves for chi and B
  int components = 1;  ///< of the widest quantity that is read, counting h as 5
  bool velocity = false;
  int mode_arrays = 0;  ///< for linear species and filters
  int extension_meshes = 0;

  /// The most components in one transform.
  [[nodiscard]] int widest_transform(const Model& model) const {
    return std::max({components, stress ? 3 : 1, model.tensor_evolution ? 5 : 1});
  }

  /// The most meshes that exist at once, counting an array of modes as one.
  [[nodiscard]] int meshes(const Model& model) const {
    const bool whole_stress =
        model.tensor_evolution || model.anisotropic_expansion || model.stress_weights != StressWeights::mixed;
    // Three work meshes of the step, and the five of a whole stress, also serve output.
    const int work = stress || velocity || model.gradient_order == 4 ? 3 + (stress && whole_stress ? 5 : 0) : 0;
    const int metric = stress ? 6 : (velocity ? 2 : 1);
    return metric + std::max(work, components) + (velocity ? 3 : 0) + mode_arrays + extension_meshes +
           (model.tensor_evolution ? 15 : 0);
  }
};

}  // namespace lapse::solver
