// The list of a run's outputs.
#pragma once

#include <memory>
#include <vector>

#include "common/output/writer.hpp"

namespace lapse {

using OutputWriters = std::vector<std::unique_ptr<OutputWriter>>;

/// In the order in which a cycle calls them.
OutputWriters make_writers(const RunOutline& run);

}  // namespace lapse
