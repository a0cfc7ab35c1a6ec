// The particles of a crystal, moved by Lagrangian perturbation theory.
#pragma once

#include "common/backend/initializer.hpp"
#include "common/cosmology/growth.hpp"
#include "common/initial/lpt/crystal.hpp"

namespace lapse::lpt {

struct Perturbation {
  int order = 2;
  Index reach = 0;        ///< the largest |n_i| of the linear modes, below the crystal's Nyquist frequency
  Modes density;          ///< the linear contrast
  Modes divergence;       ///< of the linear momentum
  GrowthFactors factors;  ///< with D = 1
};

/// Collective. Does the work that needs all ranks, and leaves each to make its own particles plane by plane.
ParticleFeed perturbed_particles(const Crystal& crystal, const Perturbation& perturbation, const Communicator& comm,
                                 Precision precision);

}  // namespace lapse::lpt
