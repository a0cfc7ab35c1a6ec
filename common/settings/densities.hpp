// The density parameters, from whichever of their spellings the settings use.
#pragma once

#include "common/settings/parse_state.hpp"

namespace lapse {

/// Fills in the cosmology, and reports spellings that disagree and a budget that is not that of a flat universe.
void resolve_densities(ParseState& state);

}  // namespace lapse
