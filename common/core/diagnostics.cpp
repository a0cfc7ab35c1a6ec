#include "common/core/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/core/words.hpp"

namespace lapse {

std::string SourceLocation::text() const {
  const std::string where = line > 0 ? fmt::format("{}:{}", source, line) : source;
  return key.empty() ? where : fmt::format("{}: {}", where, excerpt(key));
}

void Diagnostics::error(const SourceLocation& location, std::string_view cause) {
  errors_.push_back({location.line, fmt::format("{}: {}", location.text(), cause)});
}

void Diagnostics::warn(const SourceLocation& location, std::string_view text) {
  warnings_.push_back({location.line, fmt::format("{}: {}", location.text(), text)});
}

InputError Diagnostics::input_error(const std::vector<std::string>& warnings) const {
  std::string report;
  for (const auto& line : warnings) report.append("warning: ").append(line).append("\n");
  for (const auto& line : in_line_order(errors_)) report.append(line).append("\n");
  if (!report.empty()) report.pop_back();
  return InputError{report};
}

std::vector<std::string> Diagnostics::in_line_order(std::vector<Message> messages) {
  constexpr std::size_t most_shown = 200;  // more means that this is some other kind of file
  std::ranges::stable_sort(messages, {}, &Message::line);
  std::vector<std::string> lines;
  for (auto& message : messages) {
    if (lines.size() == most_shown) {
      lines.push_back(fmt::format("and {} more", messages.size() - most_shown));
      break;
    }
    lines.push_back(std::move(message.text));
  }
  return lines;
}

}  // namespace lapse
