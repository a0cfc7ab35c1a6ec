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

std::optional<fs::path> locate(const fs::path& name, bool is_template, const ParseState& state) {
  for (const fs::path& candidate : {name, state.file.parent_path() / name}) {
    std::error_code ignored;
    if (fs::exists(candidate, ignored)) return candidate;
  }
  if (is_template && is_built_in_template(name.filename().string())) return name.filename();
  return std::nullopt;
}

/// Commas separate names, and so do blanks unless a file has that very name.
std::vector<std::string> names_in(const Value& value, bool is_template, const ParseState& state) {
  const std::string list = value.name();
  std::vector<std::string> names;
  for (const std::string_view entry : split_commas(list)) {
    const auto words = split_words(entry);
    if (words.size() > 1 && !locate(entry, is_template, state) && locate(words[0], is_template, state)) {
      names.insert(names.end(), words.begin(), words.end());
    } else {
      names.emplace_back(entry);
    }
  }
  if (names.size() > 1 && names.back().empty()) names.pop_back();
  return names;
}

InputFile found(const std::string& name, const Value& value, bool is_template, ParseState& state) {
  const auto path = name.empty() ? std::nullopt : locate(name, is_template, state);
  if (name.empty()) {
    state.diagnostics.error(value.location(), "the list has an empty entry");
  } else if (!path) {
    const bool absolute = fs::path(name).is_absolute();
    state.diagnostics.error(
        value.location(),
        fmt::format("'{}' {}", name,
                    absolute ? "does not exist" : "is neither in the working directory nor beside the settings file"));
  }
  return {path.value_or(name), value.location().text()};
}

std::vector<InputFile> all_files(std::string_view key, ParseState& state) {
  std::vector<InputFile> files;
  if (const Value* value = state.good(key)) {
    for (const std::string& name : names_in(*value, false, state)) files.push_back(found(name, *value, false, state));
  }
  return files;
}

std::optional<InputFile> one_file(std::string_view key, ParseState& state) {
  const Value* value = state.good(key);
  return value != nullptr ? std::optional(found(value->name(), *value, false, state)) : std::nullopt;
}

/// The last entry repeats.
void resolve_templates(ParseState& state) {
  const Value* value = state.good("template file");
  if (!state.has("template file")) {
    state.diagnostics.error(state.location("template file"), "is missing; sc1_crystal.dat, for one, is built in");
  }
  if (value == nullptr) return;
  const auto names = names_in(*value, true, state);
  auto& species = state.settings.species;
  warn_of_surplus(state, "template file", names.size(), species.size());
  std::optional<InputFile> repeated;
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (species[s].tiling == 0) continue;
    if (s + 1 >= names.size() && !repeated) repeated = found(names.back(), *value, true, state);
    species[s].particle_template = repeated ? *repeated : found(names[s], *value, true, state);
  }
}

void resolve_particle_files(ParseState& state) {
  if (!state.has("particle file")) state.diagnostics.error(state.location("particle file"), "is missing");
  const std::vector<InputFile> files = all_files("particle file", state);
  auto& species = state.settings.species;
  if (files.size() > species.size()) {
    state.diagnostics.error(
        state.location("particle file"),
        fmt::format("lists {} files for {} species; baryons are one only with 'baryon treatment = sample'",
                    files.size(), species.size()));
  }
  for (std::size_t s = 0; s < species.size() && !files.empty(); ++s) {
    if (s < files.size() && files[s].path != no_file) {
      species[s].particle_file = files[s];
    } else if (!species[s].non_cold) {
      state.diagnostics.error(state.location("particle file"), fmt::format("names no file for '{}'", species[s].tag));
    }
  }
}

void resolve_tables(ParseState& state) {
  InitialSettings& initial = state.settings.initial;
  initial.matter_spectrum = one_file("mPk file", state);
  if (!state.has("mPk file")) {
    initial.transfer_table = one_file("Tk file", state);
  } else if (state.has("Tk file")) {
    state.diagnostics.warn(state.location("Tk file"), "is not used, because 'mPk file' takes precedence");
  }
}

}  // namespace

void resolve_input_files(ParseState& state) {
  InitialSettings& initial = state.settings.initial;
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
    if (!used && state.has(key)) state.diagnostics.warn(state.location(key), "is not used by this 'IC generator'");
  }
  from_disk ? resolve_particle_files(state) : resolve_templates(state);
  if (basic) return resolve_tables(state);
  initial.metric_files = all_files("metric file", state);
  if (!relic) return;
  initial.density_files = all_files("density file", state);
  initial.velocity_files = all_files("velocity file", state);
}

}  // namespace lapse
