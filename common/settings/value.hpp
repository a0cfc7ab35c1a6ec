// The right-hand side of one line, read as a number, a list, a word or a name.
#pragma once

#include <initializer_list>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "common/core/diagnostics.hpp"
#include "common/core/types.hpp"

namespace lapse {

constexpr std::size_t max_list_length = 100'000;

/// The reals that a key allows.
struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool excludes_low = false;
};

/// One meaning of a key whose value is a word. The first spelling is the one that messages show.
template <typename T>
struct Choice {
  std::string_view spellings;  ///< separated by commas
  T meaning;
};

/// Each reading throws BadInput unless it can account for the whole text.
class Value {
 public:
  Value(std::string text, SourceLocation location);

  [[nodiscard]] const SourceLocation& location() const { return location_; }
  [[nodiscard]] const std::string& as_written() const { return written_; }
  /// Without enclosing quotes.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// Whether the two differ at most in the spelling of their numbers and separators.
  [[nodiscard]] bool same_as(const Value& other) const;

  [[nodiscard]] double real(Range range = {}) const;
  [[nodiscard]] Index integer(Index low, Index high) const;
  /// Lists are separated either by commas or by blanks, and are never empty.
  [[nodiscard]] std::vector<double> reals(Range range = {}) const;
  [[nodiscard]] std::vector<Index> integers(Index low, Index high) const;
  [[nodiscard]] std::vector<std::string_view> words() const;
  /// A path, part of one, or a list of them.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool flag() const;

  /// The location in `spellings` of the entry that holds this word, in any letter case.
  [[nodiscard]] std::size_t which(const std::vector<std::string_view>& spellings) const;
  template <typename T>
  [[nodiscard]] T choice(std::initializer_list<Choice<T>> choices) const {
    std::vector<std::string_view> spellings;
    for (const auto& one : choices) spellings.push_back(one.spellings);
    return std::data(choices)[which(spellings)].meaning;
  }

 private:
  [[nodiscard]] std::vector<std::string_view> numbers() const;

  std::string written_;
  std::string text_;
  SourceLocation location_;
};

/// Whether `word` is among the comma-separated `spellings`, in any letter case.
bool is_spelling(std::string_view word, std::string_view spellings);

}  // namespace lapse
