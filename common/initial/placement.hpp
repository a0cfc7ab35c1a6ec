// Where a lattice lies on the mesh. Cloud-in-cell weights have kinks on the faces of cells, so a particle there
// answers a displacement with its modulus.
#pragma once

#include "common/initial/lattice.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

/// The tiled template. With the accurate scheme, one that lies near the faces is moved as a whole, away from them.
/// Throws BadInput as Lattice does.
Lattice placed_lattice(ParticleTemplate points, Index tiling, const Settings& settings);

/// The share of the particles' coordinates that lie within `distance` cells of a face.
double share_near_faces(const Lattice& lattice, double distance);

}  // namespace lapse
