// From the lines of a file and the overrides to one value per key.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "common/core/diagnostics.hpp"
#include "common/settings/keys.hpp"
#include "common/settings/value.hpp"

namespace lapse {

constexpr std::size_t max_settings_bytes = std::size_t{4} << 20;
constexpr std::size_t max_settings_lines = 20'000;

struct Assignment {
  const Key* key;
  Value value;  ///< its location spells the key as the table does, but keeps the number of a light cone
};

/// The known keys that have a value, each once, in the order of the file. Everything else goes to `diagnostics`.
/// Throws InputError if the file cannot be read or assigns nothing.
std::vector<Assignment> read_assignments(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                                         Diagnostics& diagnostics);

}  // namespace lapse
