// Keys that are not in the table: harmless ones meant for CLASS, ones that ask for other physics, and slips.
#pragma once

#include <span>
#include <string_view>

#include "common/core/diagnostics.hpp"
#include "common/settings/value.hpp"

namespace lapse {

// Keys are listed as shell patterns in lower case, separated by commas.

struct Refusal {
  std::string_view patterns;
  std::string_view cause;
};

std::span<const Refusal> refused_keys();
/// One file often serves CLASS as well. These keys shape only what CLASS computes and writes.
std::string_view class_only_keys();

/// Passes over the key of `value`, warns, or reports an error where ignoring it would simulate the wrong universe.
void judge_foreign_key(const Value& value, Diagnostics& diagnostics);

}  // namespace lapse
