// The settings that belong to extensions.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/settings/keys.hpp"

namespace lapse {

/// The keys of those that this program offers.
std::vector<Key> offered_keys();
/// The field of an offered extension that `word` names, as it is spelled in files.
std::optional<std::string> offered_field(std::string_view word);
/// Makes those that the key "extensions" lists, gives them their values, and solves their backgrounds.
void resolve_extensions(ParseState& state);
/// Refuses, or warns of, the methods and outputs that know too little of them.
void check_extensions(ParseState& state);

}  // namespace lapse
