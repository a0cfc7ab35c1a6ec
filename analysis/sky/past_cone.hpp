// One observer's past light cone: the shells of one or more stored cones from the vertex outwards, each between the
// two cycles that its light passed.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "analysis/sky/shell_files.hpp"
#include "analysis/sky/timeline.hpp"
#include "analysis/tool.hpp"

namespace lapse::analysis {

/// Lengths and times are in box units.
struct MapShell {
  int cone = 0;
  double radius = 0;
  double reach = 0;  ///< the radius, but the far distance for the last shell of a cone
  Index nside = 0;
  Index pixels = 0;
  double cos_opening = -1;  ///< of the narrowest cone on the way here
  Index seen_pixels = 0;    ///< within that one
  double step = 0;          ///< from the earlier cycle to the later
  double phase = 0;         ///< the share of that step after which the light passed
  std::map<std::string_view, std::array<StoredShell, 2>> components{};
};

/// One component on a shell, at the time when the light passed.
struct ShellField {
  std::vector<double> value;
  std::vector<double> rate;  ///< per conformal time
};

ShellField read_field(const MapShell& shell, std::string_view component, ShellReader& reader);

struct Source {
  double radius = 0;
  Index shell = 0;  ///< the first at or beyond it, or the very last; never 0
};

struct PastCone {
  Settings settings;
  std::vector<int> cones;
  Timeline timeline;
  std::vector<MapShell> shells{};  ///< at least two, and the first has radius 0
  std::vector<Source> sources{};   ///< by rising radius

  [[nodiscard]] const ConeSettings& observer() const { return settings.output.cones[cones[0]]; }
  /// <base>_<name>.fits, with the number of the source if there are several
  [[nodiscard]] std::filesystem::path map_path(std::string_view name, Index source) const;
  /// Those of the shells up to `last`, as in "phi, chi, B (cone 0)".
  [[nodiscard]] std::string fields_used(Index last) const;
};

enum class Extent { to_the_sources, all };

/// Reads -s, -l, -d and -z, and checks the files of those `fields` that the cones have. Throws InputError.
PastCone open_past_cone(const ToolCall& call, const std::vector<Output>& fields, Extent extent);

}  // namespace lapse::analysis
