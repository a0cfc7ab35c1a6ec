// What the particle cones remember between cycles, as bytes for a checkpoint.
#pragma once

#include <span>

#include "common/core/byte_buffer.hpp"
#include "common/output/lightcone/particle_cone.hpp"

namespace lapse::lightcone {

/// Local.
ByteBuffer save_restart_states(std::span<const ParticleCone> cones);

/// Collective. Each saved part must be given to exactly one rank. A cone that was not saved, or that has another
/// observer now, starts afresh. Throws InputError if a part is cut short.
void restore_restart_states(std::span<ParticleCone> cones, const std::vector<ByteBuffer>& parts,
                            const Communicator& comm);

}  // namespace lapse::lightcone
