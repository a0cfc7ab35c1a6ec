// The errors and warnings about one settings file, gathered so that the user sees them all at once.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/core/errors.hpp"
#include "common/core/types.hpp"

namespace lapse {

/// What a message is about.
struct SourceLocation {
  std::string source;  ///< the file, or "--set"
  Index line = 0;      ///< 0 if there is none
  std::string key;     ///< may be empty

  /// "file:line: key"
  [[nodiscard]] std::string text() const;
};

class Diagnostics {
 public:
  void error(const SourceLocation& location, std::string_view cause);
  void warn(const SourceLocation& location, std::string_view text);
  [[nodiscard]] bool has_errors() const { return !errors_.empty(); }
  /// All errors, one a line, after any `warnings`, which begin with "warning: ".
  [[nodiscard]] InputError input_error(const std::vector<std::string>& warnings = {}) const;
  [[nodiscard]] std::vector<std::string> warnings() const { return in_line_order(warnings_); }

 private:
  struct Message {
    Index line = 0;
    std::string text;
  };
  static std::vector<std::string> in_line_order(std::vector<Message> messages);

  std::vector<Message> errors_;
  std::vector<Message> warnings_;
};

}  // namespace lapse
