// The version that files and messages name.
#pragma once

#include <string>

namespace lapse {

std::string version();

}  // namespace lapse
