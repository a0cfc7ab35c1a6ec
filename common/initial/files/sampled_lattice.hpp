// Recognises the lattice that the particles of a file were displaced from.
#pragma once

#include "common/initial/generator.hpp"
#include "common/io/particle_files.hpp"

namespace lapse {

/// Reads a few thousand particles. Empty unless they lie close to a simple, body-centred or face-centred cubic crystal
/// that fills the box. `n` is the mesh's side.
std::optional<StartingLattice> sampled_lattice(const ParticleFiles& files, const std::string& tag, Index n);

}  // namespace lapse
