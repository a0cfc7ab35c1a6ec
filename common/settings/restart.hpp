// The keys with which a run continues one of gevolution's.
#pragma once

#include "common/settings/parse_state.hpp"

namespace lapse {

/// Moves the start to the restart redshift, and repairs what gevolution has written of its light cones.
/// Defaults that follow from the initial redshift must have been set.
void resolve_restart(ParseState& state);

}  // namespace lapse
