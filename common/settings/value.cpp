#include "common/settings/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/words.hpp"

namespace lapse {
namespace {

std::string unquoted(std::string_view text) {
  const bool quoted =
      text.size() > 2 && (text[0] == '"' || text[0] == '\'') && text.find(text[0], 1) == text.size() - 1;
  return std::string(quoted ? text.substr(1, text.size() - 2) : text);
}

double any_real(std::string_view text) {
  if (const auto number = parse_real(text)) return *number;
  const bool comma = text.find(',') != std::string_view::npos;
  throw BadInput(fmt::format("'{}' is not {}", excerpt(text),
                             comma ? "one number; the decimal mark is a point" : "a finite number"));
}

double real_in(std::string_view text, Range range) {
  const double number = any_real(text);
  if (number < range.low || (range.excludes_low && number == range.low)) {
    throw BadInput(fmt::format("{} must be {} {:g}", number, range.excludes_low ? "above" : "at least", range.low));
  }
  if (number > range.high) throw BadInput(fmt::format("{} must be at most {:g}", number, range.high));
  return number;
}

Index integer_in(std::string_view text, Index low, Index high) {
  const double number = any_real(text);
  // gevolution reads 1e3 as 1, so either reading would surprise someone.
  if (text.find_first_of("eEdD") != std::string_view::npos) {
    throw BadInput(fmt::format("'{}' has an exponent; write a whole number in plain digits", excerpt(text)));
  }
  if (text.find_first_not_of(".0", text.find('.')) != std::string_view::npos) {
    throw BadInput(fmt::format("{} is not a whole number", excerpt(text)));
  }
  if (number < static_cast<double>(low) || number > static_cast<double>(high)) {
    throw BadInput(fmt::format("{} must be from {} to {}", excerpt(text), low, high));
  }
  return static_cast<Index>(number);
}

std::vector<std::string_view> all_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (const auto piece : split_commas(text)) {
    for (const auto word : split_words(piece)) words.push_back(word);
  }
  return words;
}

void check_list_length(std::size_t entries) {
  if (entries > max_list_length) {
    throw BadInput(fmt::format("{} entries exceed the limit of {}", entries, max_list_length));
  }
}

bool has_leading_zero(std::string_view item) {
  return item.size() > 1 && item[0] == '0' && item[1] >= '0' && item[1] <= '9';
}

}  // namespace

bool is_spelling(std::string_view word, std::string_view spellings) {
  const std::string lower = lower_case(single_spaced(word));
  return std::ranges::any_of(split_commas(spellings), [&](auto spelling) { return lower_case(spelling) == lower; });
}

Value::Value(std::string text, SourceLocation location)
    : written_(std::move(text)), text_(unquoted(written_)), location_(std::move(location)) {}

bool Value::same_as(const Value& other) const {
  return std::ranges::equal(all_words(text_), all_words(other.text_), [](std::string_view a, std::string_view b) {
    return a == b || (parse_real(a) && parse_real(a) == parse_real(b));
  });
}

double Value::real(Range range) const { return real_in(text_, range); }

Index Value::integer(Index low, Index high) const { return integer_in(text_, low, high); }

std::vector<std::string_view> Value::words() const {
  auto words = all_words(text_);
  if (words.empty()) throw BadInput("the list has no entries");
  check_list_length(words.size());
  return words;
}

std::vector<std::string_view> Value::numbers() const {
  auto items = words();
  auto pieces = split_commas(text_);
  if (pieces.size() == 1) return items;
  if (pieces.back().empty()) pieces.pop_back();
  if (std::ranges::any_of(pieces, &std::string_view::empty)) throw BadInput("the list has an empty entry");
  // "0,5 1,5" and "0,05" are what decimal commas look like.
  if (pieces.size() != items.size() || std::ranges::any_of(items, has_leading_zero)) {
    throw BadInput(fmt::format("'{}' is ambiguous; put a comma between all entries and use a point as the decimal mark",
                               excerpt(text_)));
  }
  return items;
}

std::vector<double> Value::reals(Range range) const {
  std::vector<double> list;
  for (const auto item : numbers()) list.push_back(real_in(item, range));
  return list;
}

std::vector<Index> Value::integers(Index low, Index high) const {
  std::vector<Index> list;
  for (const auto item : numbers()) list.push_back(integer_in(item, low, high));
  return list;
}

std::string Value::name() const {
  const bool opens_quote = text_.starts_with('\'') || text_.starts_with("“") || text_.starts_with("‘");
  if (opens_quote || text_.find_first_of("\";") != std::string::npos) {
    throw BadInput(fmt::format("'{}' has a stray quote or semicolon; comments start with #", excerpt(text_)));
  }
  if (text_.starts_with("~/")) throw BadInput("'~' is not expanded; write the folder in full");
  check_list_length(split_commas(text_).size());
  check_list_length(split_words(text_).size());
  return text_;
}

bool Value::flag() const { return choice<bool>({{"yes, y, true, on, 1", true}, {"no, n, false, off, 0", false}}); }

std::size_t Value::which(const std::vector<std::string_view>& spellings) const {
  std::string expected;
  for (std::size_t i = 0; i < spellings.size(); ++i) {
    if (is_spelling(text_, spellings[i])) return i;
    expected.append(i == 0 ? "" : ", ").append(split_commas(spellings[i]).front());
  }
  throw BadInput(fmt::format("'{}' is not one of: {}", excerpt(text_), expected));
}

}  // namespace lapse
