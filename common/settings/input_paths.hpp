// The keys that name input files. A path is tried from the working directory, then from the settings file's folder.
#pragma once

#include "common/settings/parse_state.hpp"

namespace lapse {

/// Finds the files that the generator needs, once the species are known, and warns of those that it does not.
void resolve_input_files(ParseState& state);

}  // namespace lapse
