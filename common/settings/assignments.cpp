#include "common/settings/assignments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/text_file.hpp"
#include "common/core/words.hpp"
#include "common/settings/foreign_keys.hpp"
#include "common/settings/output_names.hpp"

namespace lapse {
namespace {

std::string_view without_comment(std::string_view line) {
  const std::string_view text = trim(line.substr(0, line.find('#')));
  return text.starts_with(';') ? std::string_view() : text;
}

/// A title is harmless, but "seed 42" and the tail of a wrapped list are settings that would get lost.
void judge_plain_text(std::string_view text, const SourceLocation& location, Diagnostics& diagnostics) {
  const std::string lower = lower_case(single_spaced(text)) + ' ';
  const bool starts_with_key = std::ranges::any_of(all_keys(), [&](const Key& key) {
    const std::size_t length = key.name.size();
    return lower.starts_with(lower_case(key.name)) && (lower[length] == ' ' || lower[length] == ':');
  });
  const std::string_view first = text.substr(0, text.find_first_of(" ,"));
  if (starts_with_key || first.empty() || parse_real(first) || is_output_name(first)) {
    diagnostics.error(location, fmt::format("'{}' is not of the form 'key = value' on one line", excerpt(text)));
  } else {
    diagnostics.warn(location, fmt::format("'{}' has no '=' and is ignored", excerpt(text)));
  }
}

/// Empty unless the key is in the table. The value may be empty.
std::optional<Assignment> parse_assignment(std::string_view text, SourceLocation location, Diagnostics& diagnostics) {
  const std::size_t equals = text.find('=');
  location.key = single_spaced(text.substr(0, equals));
  std::string_view value = trim(text.substr(equals + 1));
  if (value == "\"\"" || value == "''") value = {};
  if (location.key.empty()) {
    if (value.find_first_not_of("= ") != std::string_view::npos)
      diagnostics.warn(location, "a line with no key is ignored");
    return std::nullopt;
  }
  try {
    const Key* key = find_key(location.key);
    if (key == nullptr) {
      if (!value.empty()) judge_foreign_key(Value(std::string(value), location), diagnostics);
      return std::nullopt;
    }
    if (key->name.size() == location.key.size()) location.key = key->name;
    return Assignment{key, Value(std::string(value), location)};
  } catch (const BadInput& bad) {
    diagnostics.error(location, bad.what());
    return std::nullopt;
  }
}

/// gevolution's restart files lack the line end after the downgrade factor.
std::vector<std::string_view> unjoined(std::string_view text, const SourceLocation& location,
                                       Diagnostics& diagnostics) {
  const std::size_t digits = text.find_first_not_of(' ', text.find('=') + 1);
  const std::size_t next = text.find_first_not_of("0123456789", digits);
  if (!text.starts_with("downgrade factor") || next == digits || text.find('=', next) == std::string_view::npos) {
    return {text};
  }
  diagnostics.warn(location, "is read as two lines, which gevolution has joined in its restart file");
  return {text.substr(0, next), text.substr(next)};
}

std::vector<Assignment> parse_file(const std::filesystem::path& file, Diagnostics& diagnostics) {
  std::vector<Assignment> assignments;
  bool any = false;
  SourceLocation location{file.string(), 0, {}};
  for (const std::string& line : read_lines(file, max_settings_bytes, max_settings_lines)) {
    ++location.line;
    const std::string_view text = without_comment(line);
    if (text.find('=') != std::string_view::npos) {
      any = true;
      for (const std::string_view part : unjoined(text, location, diagnostics)) {
        if (auto assignment = parse_assignment(part, location, diagnostics))
          assignments.push_back(*std::move(assignment));
      }
    } else if (!text.empty()) {
      judge_plain_text(text, location, diagnostics);
    }
  }
  if (!any) throw BadInput("has no line of the form 'key = value'");
  return assignments;
}

/// An empty override removes its own key only, so that clearing 'Tk file' leaves 'mPk file' alone.
bool replaces(const Assignment& newer, const Assignment& older) {
  if (newer.value.location().key == older.value.location().key) return true;
  return !newer.value.as_written().empty() && !newer.key->quantity.empty() &&
         newer.key->quantity == older.key->quantity;
}

void apply_override(const std::string& text, std::vector<Assignment>& assignments, Diagnostics& diagnostics) {
  const SourceLocation location{"--set", 0, {}};
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || trim(text.substr(0, equals)).empty() ||
      text.find_first_of("#\r\n") != std::string::npos) {
    diagnostics.error(location, fmt::format("'{}' is not one 'key = value' without a comment", excerpt(text)));
    return;
  }
  const auto newer = parse_assignment(text, location, diagnostics);
  if (!newer) return;
  const auto replaced = [&](const Assignment& older) { return replaces(*newer, older); };
  const auto position = std::ranges::find_if(assignments, replaced) - assignments.begin();
  std::erase_if(assignments, replaced);
  assignments.insert(assignments.begin() + position, *newer);
}

std::vector<Assignment> first_of_each(const std::vector<Assignment>& assignments, Diagnostics& diagnostics) {
  std::vector<Assignment> kept;
  std::map<std::string, const Value*> seen;
  for (const auto& assignment : assignments) {
    const Value& value = assignment.value;
    if (value.as_written().empty()) continue;
    const Value* first = seen.try_emplace(value.location().key, &value).first->second;
    if (first == &value) {
      kept.push_back(assignment);
    } else if (value.same_as(*first)) {
      diagnostics.warn(value.location(), fmt::format("repeats line {}", first->location().line));
    } else {
      diagnostics.error(value.location(), fmt::format("is '{}' here but '{}' on line {}", excerpt(value.as_written()),
                                                      excerpt(first->as_written()), first->location().line));
    }
  }
  return kept;
}

}  // namespace

std::vector<Assignment> read_assignments(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                                         Diagnostics& diagnostics) {
  std::vector<Assignment> assignments;
  try {
    assignments = parse_file(file, diagnostics);
  } catch (const BadInput& bad) {
    throw InputError(fmt::format("{}: {}", file.string(), bad.what()));
  }
  for (const std::string& text : overrides) apply_override(text, assignments, diagnostics);
  return first_of_each(assignments, diagnostics);
}

}  // namespace lapse
