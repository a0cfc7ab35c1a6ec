#include "common/settings/input_paths.hpp"

#include <fmt/format.h>

#include <optional>
#include <system_error>

#include "common/core/words.hpp"
#include "common/io/particle_template.hpp"
#include "common/settings/species.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view no_file = "/dev/null";

std::optional<fs::path> locate(const fs::path& name, bool is_template, const Draft& draft) {
  for (const fs::path& candidate : {name, draft.file.parent_path() / name}) {
    std::error_code ignored;
    if (fs::exists(candidate, ignored)) return candidate;
  }
  if (is_template && is_built_in_template(name.filename().string())) return name.filename();
  return std::nullopt;
}

/// Commas separate names, and so do blanks unless a file has that very name.
std::vector<std::string> names_in(const Value& value, bool is_template, const Draft& draft) {
  const std::string list = value.name();
  std::vector<std::string> names;
  for (const std::string_view entry : split_commas(list)) {
    const auto words = split_words(entry);
    if (words.size() > 1 && !locate(entry, is_template, draft) && locate(words[0], is_template, draft)) {
      names.insert(names.end(), words.begin(), words.end());
    } else {
      names.emplace_back(entry);
    }
  }
  if (names.size() > 1 && names.back().empty()) names.pop_back();
  return names;
}

InputFile found(const std::string& name, const Value& value, bool is_template, Draft& draft) {
  const auto path = name.empty() ? std::nullopt : locate(name, is_template, draft);
  if (name.empty()) {
    draft.findings.error(value.place(), "the list has an empty entry");
  } else if (!path) {
    const bool absolute = fs::path(name).is_absolute();
    draft.findings.error(
        value.place(),
        fmt::format("'{}' {}", name,
                    absolute ? "does not exist" : "is neither in the working directory nor beside the settings file"));
  }
  return {path.value_or(name), value.place().text()};
}

std::vector<InputFile> all_files(std::string_view key, Draft& draft) {
  std::vector<InputFile> files;
  if (const Value* value = draft.good(key)) {
    for (const std::string& name : names_in(*value, false, draft)) files.push_back(found(name, *value, false, draft));
  }
  return files;
}

std::optional<InputFile> one_file(std::string_view key, Draft& draft) {
  const Value* value = draft.good(key);
  return value != nullptr ? std::optional(found(value->name(), *value, false, draft)) : std::nullopt;
}

/// The last entry repeats.
void resolve_templates(Draft& draft) {
  const Value* value = draft.good("template file");
  if (!draft.has("template file")) {
    draft.findings.error(draft.place("template file"), "is missing; sc1_crystal.dat, for one, is built in");
  }
  if (value == nullptr) return;
  const auto names = names_in(*value, true, draft);
  auto& species = draft.settings.species;
  warn_of_surplus(draft, "template file", names.size(), species.size());
  std::optional<InputFile> repeated;
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (species[s].tiling == 0) continue;
    if (s + 1 >= names.size() && !repeated) repeated = found(names.back(), *value, true, draft);
    species[s].particle_template = repeated ? *repeated : found(names[s], *value, true, draft);
  }
}

void resolve_particle_files(Draft& draft) {
  if (!draft.has("particle file")) draft.findings.error(draft.place("particle file"), "is missing");
  const std::vector<InputFile> files = all_files("particle file", draft);
  auto& species = draft.settings.species;
  if (files.size() > species.size()) {
    draft.findings.error(
        draft.place("particle file"),
        fmt::format("lists {} files for {} species; baryons are one only with 'baryon treatment = sample'",
                    files.size(), species.size()));
  }
  for (std::size_t s = 0; s < species.size() && !files.empty(); ++s) {
    if (s < files.size() && files[s].path != no_file) {
      species[s].particle_file = files[s];
    } else if (!species[s].non_cold) {
      draft.findings.error(draft.place("particle file"), fmt::format("names no file for '{}'", species[s].tag));
    }
  }
}

void resolve_tables(Draft& draft) {
  InitialSettings& initial = draft.settings.initial;
  initial.matter_spectrum = one_file("mPk file", draft);
  if (!draft.has("mPk file")) {
    initial.transfer_table = one_file("Tk file", draft);
  } else if (draft.has("Tk file")) {
    draft.findings.warn(draft.place("Tk file"), "is not used, because 'mPk file' takes precedence");
  }
}

}  // namespace

void resolve_input_files(Draft& draft) {
  InitialSettings& initial = draft.settings.initial;
  const bool basic = initial.generator == GeneratorKind::basic;
  const bool from_disk = initial.generator == GeneratorKind::from_disk;
  const bool relic = initial.generator == GeneratorKind::relic;
  for (const auto& [key, used] : {std::pair{"Tk file", basic},
                                  {"mPk file", basic},
                                  {"template file", !from_disk},
                                  {"particle file", from_disk},
                                  {"metric file", !basic},
                                  {"density file", relic},
                                  {"velocity file", relic}}) {
    if (!used && draft.has(key)) draft.findings.warn(draft.place(key), "is not used by this 'IC generator'");
  }
  from_disk ? resolve_particle_files(draft) : resolve_templates(draft);
  if (basic) return resolve_tables(draft);
  initial.metric_files = all_files("metric file", draft);
  if (!relic) return;
  initial.density_files = all_files("density file", draft);
  initial.velocity_files = all_files("velocity file", draft);
}

}  // namespace lapse
