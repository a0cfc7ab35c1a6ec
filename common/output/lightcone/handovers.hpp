// What the particle cones remember between cycles, as bytes for a checkpoint.
#pragma once

#include <span>

#include "common/output/lightcone/parcels.hpp"
#include "common/output/lightcone/particle_cone.hpp"

namespace lapse::lightcone {

/// Local.
Parcel save_handovers(std::span<const ParticleCone> cones);

/// Collective. Each saved part must be given to exactly one rank. A cone that was not saved, or that has another
/// observer now, starts afresh. Throws InputError if a part is cut short.
void restore_handovers(std::span<ParticleCone> cones, const std::vector<Parcel>& parts, const Team& team);

}  // namespace lapse::lightcone
