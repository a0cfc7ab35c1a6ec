// What a checkpoint holds: all that one cycle hands to the next. All calls are collective.
#pragma once

#include "common/run/checkpoint/container.hpp"
#include "common/run/plan.hpp"
#include "common/run/run_state.hpp"

namespace lapse {

/// Between two cycles.
void write_checkpoint(const std::filesystem::path& path, Index sequence, const Plan& plan, Backend& backend,
                      const RunState& state);

/// That of the run which wrote it (local).
Scheme scheme_of(ContainerReader& file);

/// Into a fresh back end. Throws InputError, with the differences, if the checkpoint is of another run.
RunState read_checkpoint(ContainerReader& file, const Plan& plan, Backend& backend);

/// One line for each key that has another value in the two lists of "key = value", and that `is_free` does not exempt.
std::vector<std::string> differences(const std::vector<std::string>& before, const std::vector<std::string>& now,
                                     const std::function<bool(std::string_view)>& is_free);

}  // namespace lapse
