// The light cones of a settings file.
#pragma once

#include "common/settings/parse_state.hpp"

namespace lapse {

constexpr std::size_t max_cones = 1000;

/// From state.cone_lines to state.settings.output.cones, once all other keys have been read.
void resolve_cones(ParseState& state);

}  // namespace lapse
