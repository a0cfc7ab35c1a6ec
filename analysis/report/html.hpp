// Markup in which text stays text: whatever is not a pattern in the source is escaped.
#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <type_traits>

namespace lapse::analysis::report {

class Html {
 public:
  Html() = default;
  explicit Html(std::string_view text);
  /// For the program's own markup alone.
  static Html trusted(std::string markup);

  Html& operator+=(const Html& more);
  [[nodiscard]] const std::string& markup() const { return markup_; }
  [[nodiscard]] bool empty() const { return markup_.empty(); }

 private:
  std::string markup_;
};

template <typename T>
using Escaped = std::conditional_t<std::is_arithmetic_v<T>, T, std::string>;

template <typename T>
Escaped<T> escaped(const T& value) {
  if constexpr (std::is_arithmetic_v<T>) {
    return value;
  } else {
    return Html(value).markup();
  }
}

/// As fmt::format, whose pattern must be a literal. Arguments are numbers, Html, or text, which is escaped.
template <typename... Arguments>
Html html(fmt::format_string<Escaped<Arguments>...> pattern, const Arguments&... arguments) {
  return Html::trusted(fmt::format(pattern, escaped(arguments)...));
}

}  // namespace lapse::analysis::report
