#include "common/core/version.hpp"

namespace lapse {

std::string version() { return LAPSE_VERSION; }

}  // namespace lapse
