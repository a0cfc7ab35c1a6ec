// What one cycle hands to the next outside the back end and the light cones.
#pragma once

#include <optional>
#include <vector>

#include "common/output/spectra.hpp"
#include "common/stepping/stages.hpp"

namespace lapse {

struct RunState {
  Index next = 0;                      ///< the index in the schedule of the coming cycle
  std::vector<SpeciesMotion> motions;  ///< by species
  Anisotropy anisotropy;
  std::optional<Spectra> earlier_spectra;  ///< of the cycle before, if the coming one interpolates
};

}  // namespace lapse
