// The table of settings keys, from which docs/settings.md is generated too. A new key is a new row.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/settings/parse_state.hpp"
#include "common/settings/value.hpp"

namespace lapse {

/// Stores a value, or throws BadInput.
using KeyReader = std::function<void(const Value&, ParseState&)>;

struct Key {
  std::string_view name;
  KeyReader read;
  /// For the manual, in Markdown. A default that is all in backquotes is a value, which a test tries.
  std::string_view by_default{};
  std::string meaning{};  ///< empty for a further spelling of the quantity in the row before
  /// Shared by keys that are different ways to give the same thing, so that an override of one replaces them all.
  std::string_view quantity{};
};

/// One table of the manual.
struct KeyGroup {
  std::string_view name;
  std::vector<Key> keys;
};

std::span<const KeyGroup> key_groups();
std::span<const Key> all_keys();
/// Those of all_keys() that describe the universe. A misspelling of one is an error, not a warning.
std::span<const Key> cosmology_keys();

/// The key with this name, in another letter case if only one fits. The number in "lightcone 2 vertex" is passed over.
/// Null if there is none; throws BadInput if two fit.
const Key* find_key(std::string_view name);

}  // namespace lapse
