// The discrete system that a back end is made for.
// Units: box side 1, c = 1, comoving densities in today's critical density. docs/equations.md has the equations.
#pragma once

#include "common/core/types.hpp"

namespace lapse {

struct Model {
  Index n = 0;  ///< mesh nodes per side, at least 4
  double four_pi_g = 0;
  Gravity gravity = Gravity::general_relativity;
  VectorMethod vector_method = VectorMethod::parabolic;
  int gradient_order = 2;
  StressWeights stress_weights = StressWeights::mixed;
  bool tensor_evolution = false;
  bool anisotropic_expansion = false;
  Scheme scheme = Scheme::gevolution;
  MassAssignment mass_assignment = MassAssignment::cloud_in_cell;  ///< TSC needs gradient order 2 or 4

  [[nodiscard]] bool uses_tsc() const { return mass_assignment == MassAssignment::triangular_cloud; }
  /// Whether the initial momenta and the elliptic B take the force's stencil, so that its flows have no curl.
  [[nodiscard]] bool flows_follow_force() const { return scheme == Scheme::accurate; }
};

}  // namespace lapse
