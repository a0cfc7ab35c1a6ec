// Friends-of-friends halos, and their file.
#pragma once

#include "analysis/particles/particle_input.hpp"

namespace lapse::analysis {

struct Halo {
  Index particles = 0;
  Index smallest_id = 0;
  Triple centre{};    ///< of mass, in box units
  Triple velocity{};  ///< mean peculiar velocity, km/s
  double reach = 0;   ///< how far a member lies from the first along any axis, in box units
};

/// Those of at least `fewest` particles, the largest first. `length` is in box units, and InputError is thrown if it
/// is out of the finder's range.
std::vector<Halo> find_halos(const ParticleInput& input, double length, Index fewest, const Communicator& comm);

void write_catalogue(const std::vector<Halo>& halos, const ParticleInput& input, double length, Index fewest);

}  // namespace lapse::analysis
