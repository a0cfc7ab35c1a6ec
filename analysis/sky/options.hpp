// The options that the sky tools share. Each reading throws InputError.
#pragma once

#include <string>
#include <vector>

#include "analysis/tool.hpp"
#include "common/core/errors.hpp"
#include "common/settings/settings.hpp"
#include "common/settings/value.hpp"

namespace lapse::analysis {

/// What `read` makes of the Value of an option that was given.
template <typename Read>
auto read_option(const ToolCall& call, const std::string& name, const Read& read) {
  try {
    return read(Value(call.given.at(name), {}));
  } catch (const BadInput& bad) {
    throw InputError(name + ": " + bad.what());
  }
}

/// Of -s. They have at least one cone.
Settings settings_with_cones(const ToolCall& call);

/// Those of -l, which must have the output, or else all that have it. Never empty.
std::vector<int> chosen_cones(const ToolCall& call, const Settings& settings, Output output, std::string_view name);

bool have_one_observer(const ConeSettings& first, const ConeSettings& second);

/// <output path><lightcone file base>_<suffix>
std::filesystem::path result_path(const OutputSettings& output, std::string_view suffix);

}  // namespace lapse::analysis
