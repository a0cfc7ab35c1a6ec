// What one cycle hands to the next outside the back end.
#pragma once

#include <vector>

#include "common/output/writer.hpp"
#include "common/stepping/integrator.hpp"
#include "common/stepping/stages.hpp"

namespace lapse {

struct RunState {
  Index next = 0;                      ///< the index in the schedule of the coming cycle
  std::vector<SpeciesMotion> motions;  ///< by species
  Anisotropy anisotropy;
  OutputState output;  ///< filled in for checkpoints only
};

}  // namespace lapse
