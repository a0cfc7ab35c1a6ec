#include "common/linear/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/core/text_file.hpp"
#include "common/core/words.hpp"

namespace lapse {
namespace {

constexpr std::size_t min_rows = 3;  // for a cubic spline

/// The length of the "12:" that begins a column's label, or 0.
std::size_t label_length(std::string_view word) {
  const std::size_t digits = word.find_first_not_of("0123456789");
  return digits != 0 && digits != std::string_view::npos && word[digits] == ':' ? digits + 1 : 0;
}

void check_distinct(std::vector<std::string> names) {
  std::ranges::sort(names);
  if (const auto twice = std::ranges::adjacent_find(names); twice != names.end()) {
    throw BadInput(fmt::format("two columns are named '{}'", excerpt(*twice)));
  }
}

struct Labels {
  std::vector<std::string> names;
  bool in_order = true;
};

/// Empty unless the comment is a row of labels, one of them for k.
Labels labels_in(std::string_view comment) {
  const auto words = split_words(comment);
  if (words.empty() || label_length(words[0]) == 0) return {};
  std::vector<std::string> names;
  bool in_order = true;
  for (const auto word : words) {
    if (const std::size_t length = label_length(word); length > 0) {
      names.emplace_back(word.substr(length));
      in_order = in_order && word.substr(0, length - 1) == std::to_string(names.size());
    } else {
      names.back().append(names.back().empty() ? "" : " ").append(word);
    }
  }
  if (std::ranges::none_of(names, [](const std::string& name) { return name.starts_with('k'); })) return {};
  check_distinct(names);
  return {std::move(names), in_order};
}

/// The names in "k (h/Mpc) d_g d_b ...", as Python writes the keys of CLASS's result. Empty for any other heading.
/// Two columns need no names.
std::vector<std::string> unnumbered_names(const Table& table) {
  std::vector<std::string> names;
  for (const auto word : split_words(table.heading)) {
    if (word.starts_with('(') && !names.empty()) {
      names.back().append(" ").append(word);
    } else {
      names.emplace_back(word);
    }
  }
  const bool fits = names.size() > 2 && names.size() == table.columns.size();
  if (!fits || std::ranges::count(names, "k (h/Mpc)") == 0) return {};
  check_distinct(names);
  return names;
}

/// From "redshift z=100", "at z = 100" or "redshift: 100".
std::optional<double> stated_redshift(std::string_view comment) {
  std::string text = lower_case(comment);
  std::ranges::replace_if(
      text, [](char c) { return std::string_view("=:,;()").find(c) != std::string_view::npos; }, ' ');
  const auto words = split_words(text);
  for (std::size_t i = 1; i < words.size(); ++i) {
    const bool after_z = i > 1 && words[i - 1] == "z" && (words[i - 2] == "redshift" || words[i - 2] == "at");
    if (!after_z && words[i - 1] != "redshift") continue;
    const std::string_view number = words[i].substr(0, words[i].find_last_not_of('.') + 1);
    if (const auto z = parse_real(number)) return z;
  }
  return std::nullopt;
}

void read_comment(std::string_view comment, Table& table) {
  if (table.columns.empty() && !trim(comment).empty()) table.heading = trim(comment);
  if (auto [names, in_order] = labels_in(comment); !names.empty()) {
    if (!table.names.empty() && names != table.names) throw BadInput("the columns are named anew");
    table.names = std::move(names);
    table.misnumbered = table.misnumbered || !in_order;
  } else if (!table.redshift) {
    table.redshift = stated_redshift(comment);
  }
}

void read_row(const std::vector<std::string_view>& words, Table& table) {
  if (words.size() > max_table_columns) {
    throw BadInput(fmt::format("{} columns exceed the limit of {}", words.size(), max_table_columns));
  }
  if (table.columns.empty()) table.columns.resize(words.size());
  if (words.size() != table.columns.size()) {
    throw BadInput(fmt::format("{} entries, but the first row has {}", words.size(), table.columns.size()));
  }
  for (std::size_t column = 0; column < words.size(); ++column) {
    const auto number = parse_real(words[column]);
    if (!number) {
      const bool punctuated = words[column].find_first_of(",;") != std::string_view::npos;
      throw BadInput(fmt::format("'{}' in column {} is not a finite number{}", excerpt(words[column]), column + 1,
                                 punctuated ? "; blanks separate the columns, and the decimal mark is a point" : ""));
    }
    table.columns[column].push_back(*number);
  }
}

/// Above the first row, a title or the labels may lack their '#'.
bool is_heading(std::string_view first_word, const Table& table) {
  const bool numeric = first_word.find_first_of("0123456789+-.") == 0 || lower_case(first_word) == "nan";
  return table.columns.empty() && (!numeric || label_length(first_word) > 0);
}

void read_line(std::string_view line, std::size_t number, Table& table) {
  const std::size_t hash = line.find('#');
  const auto words = split_words(line.substr(0, hash));
  if (words.empty()) {
    if (hash != std::string_view::npos) read_comment(line.substr(hash + 1), table);
  } else if (is_heading(words[0], table)) {
    read_comment(line, table);
  } else {
    read_row(words, table);
    table.lines.push_back(number);
  }
}

}  // namespace

const std::vector<double>* Table::find(std::string_view name) const {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? nullptr : &columns[found - names.begin()];
}

Table read_table(const std::filesystem::path& path) {
  Table table;
  const auto lines = read_lines(path, max_table_bytes);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    try {
      read_line(lines[i], i + 1, table);
    } catch (const BadInput& bad) {
      throw BadInput(fmt::format("line {}: {}", i + 1, bad.what()));
    }
  }
  if (table.lines.size() < min_rows) {
    throw BadInput(fmt::format("has {} rows of numbers, but needs at least {}", table.lines.size(), min_rows));
  }
  if (table.names.empty()) table.names = unnumbered_names(table);
  if (!table.names.empty() && table.names.size() != table.columns.size()) {
    throw BadInput(fmt::format("names {} columns, but its rows have {}", table.names.size(), table.columns.size()));
  }
  return table;
}

}  // namespace lapse
