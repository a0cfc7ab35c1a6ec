// Brings the generated parts of docs/settings.md up to date. Usage: settings_reference write|check PAGE
#include <fmt/format.h>

#include <fstream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "common/core/text_file.hpp"
#include "common/core/words.hpp"
#include "common/linear/table.hpp"
#include "common/settings/assignments.hpp"
#include "common/settings/cones.hpp"
#include "common/settings/foreign_keys.hpp"
#include "common/settings/keys.hpp"
#include "common/settings/output_names.hpp"

namespace lapse {
namespace {

std::string as_code(std::string_view list) {
  std::string text;
  for (const auto item : split_commas(list)) text += fmt::format("{}`{}`", text.empty() ? "" : ", ", item);
  return text;
}

bool respells(const Key& key, const Key& first) {
  return key.meaning.empty() && !key.quantity.empty() && key.quantity == first.quantity;
}

std::string key_table(const std::vector<Key>& keys) {
  std::string text = "| Key | Default | Meaning |\n|---|---|---|\n";
  for (auto key = keys.begin(); key != keys.end();) {
    const Key& first = *key;
    if (first.meaning.empty() || first.by_default.empty()) {
      throw std::runtime_error(fmt::format("the row of '{}' lacks its default or its meaning", first.name));
    }
    std::string names(first.name);
    for (++key; key != keys.end() && respells(*key, first); ++key) {
      names += fmt::format(", {}", key->name);
    }
    text += fmt::format("| {} | {} | {} |\n", as_code(names), first.by_default, first.meaning);
  }
  return text;
}

std::string output_table() {
  std::string text = "| Names | Content | Snapshot | Spectrum |\n|---|---|---|---|\n";
  for (const OutputName& name : output_names()) {
    const auto mark_unless = [&](OutputList other) { return name.output && name.list != other ? " ✓ " : " "; };
    text += fmt::format("| {} | {} |{}|{}|\n", as_code(name.spellings), name.content, mark_unless(OutputList::spectra),
                        mark_unless(OutputList::snapshots));
  }
  return text;
}

std::string refusal_table() {
  std::string text = "| Keys | Message |\n|---|---|\n";
  for (const auto& [patterns, cause] : refused_keys()) text += fmt::format("| {} | {} |\n", as_code(patterns), cause);
  return text;
}

std::string limit_table() {
  return fmt::format(
      "| | Size | Lines | A line | Lists |\n|---|---|---|---|---|\n"
      "| Settings file | {0} MiB | {1} | {2} MiB | {3} entries each; {4} light cones |\n"
      "| `Tk file`, `mPk file` | {5} MiB | {6} | {2} MiB | {7} columns |\n",
      max_settings_bytes / mebibyte, max_settings_lines, max_line_length / mebibyte, max_list_length, max_cones,
      max_table_bytes / mebibyte, max_text_lines, max_table_columns);
}

/// The page with each part between its two marks replaced.
std::string regenerated(std::string page) {
  std::map<std::string_view, std::string> parts{{"limits", limit_table()},
                                                {"output names", output_table()},
                                                {"refused keys", refusal_table()},
                                                {"keys for CLASS", as_code(class_only_keys()) + '\n'}};
  for (const KeyGroup& group : key_groups()) parts.emplace(group.name, key_table(group.keys));
  for (const auto& [name, text] : parts) {
    const std::string opening = fmt::format("<!-- generated: {} -->", name);
    const std::size_t begin = page.find(opening);
    const std::size_t end = page.find("<!-- end -->", begin);
    if (end == std::string::npos) throw std::runtime_error(fmt::format("lacks '{}' and its '<!-- end -->'", opening));
    page.replace(begin, end - begin, fmt::format("{}\n\n{}\n", opening, text));
  }
  return page;
}

void update(const std::string& path, bool write) {
  const std::string page = read_bytes(path, mebibyte);
  const std::string fresh = regenerated(page);
  if (fresh == page) return;
  if (!write) {
    throw std::runtime_error(
        "its tables differ from those in common/settings/. Make your change there, and regenerate the page with\n"
        "  cmake --build build/release --target settings_page");
  }
  if (!(std::ofstream(path, std::ios::binary) << fresh << std::flush)) throw std::runtime_error("cannot be written");
}

}  // namespace
}  // namespace lapse

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() != 2 || (words[0] != "write" && words[0] != "check")) {
    fmt::print(stderr, "usage: settings_reference write|check PAGE\n");
    return 2;
  }
  try {
    lapse::update(words[1], words[0] == "write");
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "{}: {}\n", words[1], error.what());
    return 1;
  }
}
