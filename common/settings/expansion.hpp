// Whether the universe of the settings has the history that a run needs.
#pragma once

#include "common/settings/parse_state.hpp"

namespace lapse {

/// Adds an error, and returns false, unless it expands at a finite rate up to the start and up to `redshift`.
bool check_expansion(ParseState& state, double redshift);
/// Likewise up to the last snapshot or spectrum.
void check_expansion(ParseState& state);

}  // namespace lapse
