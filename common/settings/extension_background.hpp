// The extensions' part in the expansion.
#pragma once

#include "common/settings/settings.hpp"

namespace lapse {

/// Solves the backgrounds of the settings' extensions together with the Lambda that makes the universe flat, and
/// enters their density in the cosmology. Throws what an extension throws, or std::runtime_error if there is no
/// solution.
void solve_extension_background(Settings& settings);

}  // namespace lapse
