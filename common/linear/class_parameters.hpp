// What lapse asks of CLASS.
#pragma once

#include <map>
#include <string>

#include "common/core/diagnostics.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

using ClassParameters = std::map<std::string, std::string>;

/// From the settings and the file of the option -p. The primordial spectrum is not among them, since transfer
/// functions do not depend on it.
ClassParameters class_parameters(const Settings& settings, Diagnostics& diagnostics);

}  // namespace lapse
