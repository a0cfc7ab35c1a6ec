// Initial conditions that come from files.
#pragma once

#include "common/initial/generator.hpp"

namespace lapse {

/// "read from disk": particles, and perhaps the metric.
std::unique_ptr<Generator> make_disk_generator(const Settings& settings, const Background& background);
/// RELIC: a lattice, moved to match second-order fields.
std::unique_ptr<Generator> make_relic_generator(const Settings& settings, const Background& background);

}  // namespace lapse
