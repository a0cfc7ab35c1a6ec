// Settings while they are being read.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "common/core/diagnostics.hpp"
#include "common/settings/settings.hpp"
#include "common/settings/value.hpp"

namespace lapse {

/// Keys are spelled as in the table of keys.
struct ParseState {
  std::filesystem::path file;
  Purpose purpose = Purpose::run;
  Settings settings;
  Diagnostics diagnostics;
  std::map<std::string, Value, std::less<>> given;     ///< every key with a value, good or bad
  std::set<std::string, std::less<>> failed;           ///< keys whose value was refused
  std::map<std::string, double, std::less<>> numbers;  ///< values whose meaning depends on other keys
  std::vector<Value> cone_lines;  ///< their locations spell the keys with the cone's number, if they have one

  [[nodiscard]] bool has(std::string_view key) const { return given.contains(key); }
  [[nodiscard]] std::optional<double> number(std::string_view key) const {
    const auto found = numbers.find(key);
    return found == numbers.end() ? std::nullopt : std::optional(found->second);
  }
  /// Null if the key is absent or its value was refused.
  [[nodiscard]] const Value* good(std::string_view key) const {
    return has(key) && !failed.contains(key) ? &given.find(key)->second : nullptr;
  }
  /// Empty likewise.
  [[nodiscard]] std::vector<double> list(std::string_view key) const {
    return good(key) != nullptr ? good(key)->reals() : std::vector<double>();
  }
  /// The key's line, or just the file if the key is absent.
  [[nodiscard]] SourceLocation location(std::string_view key) const {
    const auto found = given.find(key);
    return found == given.end() ? SourceLocation{file.string(), 0, std::string(key)} : found->second.location();
  }
};

}  // namespace lapse
