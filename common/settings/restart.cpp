#include "common/settings/restart.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/core/errors.hpp"

namespace lapse {
namespace {

bool is_length(const Value& line) {
  return line.location().key.ends_with("vertex") || line.location().key.ends_with("distance");
}

/// A vertex within 1 Mpc/h of the corner and a cone of a few Mpc/h would be no use to anyone.
bool is_in_box_units(const Value& line, double box_size) {
  const double limit = line.location().key.ends_with("vertex") ? 1 : 15'000 / box_size;
  try {
    return std::ranges::all_of(line.reals(), [&](double length) { return length < limit; });
  } catch (const BadInput&) {
    return false;
  }
}

/// gevolution writes lengths in box units, and gives every cone the settings of the first.
void repair_cones(ParseState& state) {
  const double box_size = state.settings.box_size;
  auto& lines = state.cone_lines;
  const auto sound = [&](const Value& line) { return is_length(line) && !is_in_box_units(line, box_size); };
  if (std::ranges::none_of(lines, is_length) || std::ranges::any_of(lines, sound)) return;
  const bool several =
      std::ranges::any_of(lines, [](const Value& line) { return line.location().key == "lightcone 1 vertex"; });
  const SourceLocation location = lines.front().location();
  if (several) {
    lines.clear();
    state.diagnostics.warn(
        location,
        "NO LIGHT CONE IS WRITTEN: gevolution's restart file gives all cones the settings of the first, "
        "in box units; to continue them, replace the lightcone lines by those of the original settings");
    return;
  }
  for (Value& line : lines) {
    if (!is_length(line)) continue;
    std::string text;
    for (const double length : line.reals()) text += fmt::format("{}{}", text.empty() ? "" : ", ", length * box_size);
    line = Value(text, line.location());
  }
  state.diagnostics.warn(location,
                         "gevolution's restart file gives vertex and distance in box units; they are read as such");
}

}  // namespace

void resolve_restart(ParseState& state) {
  Settings& settings = state.settings;
  if (settings.initial.generator != GeneratorKind::from_disk) {
    for (const std::string_view key : {"restart redshift", "cycle", "tau", "dtau"}) {
      if (state.has(key)) state.diagnostics.error(state.location(key), "needs 'IC generator = read from disk'");
    }
    return;
  }
  settings.initial_redshift = state.number("restart redshift").value_or(settings.initial_redshift);
  if (settings.initial.restart.cycle < 0) return;
  if (settings.initial.restart.dtau == 0) {
    state.diagnostics.error(state.location("cycle"),
                            "a restart needs 'dtau', the step by half of which the momenta lag");
  }
  if (state.has("gevolution version") && settings.box_size > 0) repair_cones(state);
}

}  // namespace lapse
