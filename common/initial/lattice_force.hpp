// What the mesh makes of a lattice with cloud-in-cell weights, to first order in the displacements.
#pragma once

#include <optional>

#include "common/initial/lattice.hpp"

namespace lapse {

struct LatticeForce {
  /// The force on the longest wave along x, over that on a fluid. It includes the pull of a particle's own cloud.
  double strength = 1;
  /// The mean square of the gradient of the undisturbed lattice's potential, in cells and for 4 pi G rho = 1.
  double self_energy = 0;
};

/// The work is bounded: for a pattern that repeats only after many cells, such as a large glass, the answer is that for
/// a simple cubic lattice at cell centres with about the same spacing.
LatticeForce lattice_force(const Lattice& lattice, int gradient_order);

/// A wave in the density on the mesh that the particles do not have.
struct Beat {
  Index wave = 0;  ///< periods in the box
  double contrast = 0;
};

/// The strongest along an axis, among the waves that the particles resolve.
std::optional<Beat> strongest_beat(const Lattice& lattice);

}  // namespace lapse
