#include "analysis/sky/options.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lapse::analysis {

Settings settings_with_cones(const ToolCall& call) {
  Settings settings = read_settings(call.given.at("-s"), call.overrides, Purpose::analysis);
  if (settings.output.cones.empty()) throw InputError(call.given.at("-s") + ": the settings have no light cone");
  return settings;
}

std::vector<int> chosen_cones(const ToolCall& call, const Settings& settings, Output output, std::string_view name) {
  const auto& all = settings.output.cones;
  std::vector<int> cones;
  if (!call.given.contains("-l")) {
    for (int cone = 0; cone < std::ssize(all); ++cone) {
      if (all[cone].outputs.contains(output)) cones.push_back(cone);
    }
    if (cones.empty()) throw InputError(fmt::format("{}: no light cone has the output {}", call.given.at("-s"), name));
    return cones;
  }
  const auto read = [&](const Value& value) { return value.integers(0, std::ssize(all) - 1); };
  for (const Index cone : read_option(call, "-l", read)) {
    if (!all[cone].outputs.contains(output))
      throw InputError(fmt::format("-l: cone {} lacks the output {}", cone, name));
    if (std::ranges::count(cones, cone) > 0) throw InputError(fmt::format("-l: cone {} is listed twice", cone));
    cones.push_back(static_cast<int>(cone));
  }
  return cones;
}

bool have_one_observer(const ConeSettings& first, const ConeSettings& second) {
  return first.vertex == second.vertex && first.redshift == second.redshift;
}

std::filesystem::path result_path(const OutputSettings& output, std::string_view suffix) {
  return fmt::format("{}{}_{}", output.path, output.cone_base, suffix);
}

}  // namespace lapse::analysis
