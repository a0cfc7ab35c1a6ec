// What the run's generic files tell: how its universe expanded, what it cost, and how it was set.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "analysis/report/panels.hpp"
#include "analysis/report/plot.hpp"
#include "common/core/amounts.hpp"
#include "common/core/errors.hpp"
#include "common/core/stage_clock.hpp"
#include "common/core/text_file.hpp"
#include "common/core/words.hpp"
#include "common/settings/assignments.hpp"

namespace lapse::analysis::report {
namespace {

Panel draw_timing(const nlohmann::json& timing) {
  const auto total = timing.at("seconds").get<double>();
  std::vector<StageClock::Stage> stages;
  for (const auto& stage : timing.at("stages")) {
    stages.push_back(
        {stage.at("name").get<std::string>(), stage.at("seconds").get<double>(), stage.at("calls").get<Index>()});
  }
  std::ranges::sort(stages, std::greater{}, &StageClock::Stage::seconds);
  Html rows;
  for (const auto& [name, seconds, calls] : stages) {
    rows += html(R"(<tr><th>{}</th><td class="bar"><div style="width:{:.1f}%"></div></td>)"
                 "<td>{:.3f}</td><td>{:.1f} %</td><td>{}</td></tr>\n",
                 name, 100 * seconds / stages.front().seconds, seconds, 100 * seconds / total, calls);
  }
  const auto text = [&](const char* key) { return timing.at(key).get<std::string>(); };
  return {html("<table><thead><tr><th>stage</th><th></th><th>seconds</th><th>share</th><th>calls</th></tr></thead>"
               "<tbody>{}</tbody></table>",
               rows),
          html("{} cycles of {} particles in {}, with a peak memory of {}. By lapse {} on the {} back end, in {} "
               "precision ({}). A resumed run counts its last job alone.",
               timing.at("cycles").get<Index>(), timing.at("particles").get<Index>(), format_seconds(total),
               format_bytes(timing.at("peak_memory_bytes").get<double>()), text("version"), text("backend"),
               text("precision"), text("resources"))};
}

}  // namespace

Panel expansion_panel(const Run& run) {
  const std::vector<Moment>& history = run.history;
  const std::string file = run.file("background.dat").filename().string();
  if (history.empty()) return absent(html("<code>{}</code> is absent, empty or damaged.", file));
  constexpr std::size_t most_points = 500;
  std::vector<Curve> curves{{"the run", "#2f5fb3", history.size() > 40 ? Stroke::line : Stroke::dots}};
  const auto add = [&](const Moment& moment) { curves.back().points.push_back({moment.a, moment.relative_hubble}); };
  for (std::size_t i = 0; i + 1 < history.size(); i += 1 + history.size() / most_points) add(history[i]);
  add(history.back());

  Html text =
      html("The conformal Hubble rate, which is the speed of the expansion, from {} to {}. From <code>{}</code>.",
           redshift_text(1 / history.front().a - 1), redshift_text(1 / history.back().a - 1), file);
  const auto slowest = std::ranges::min_element(history, {}, &Moment::relative_hubble);
  if (slowest != history.begin() && slowest != history.end() - 1) {
    curves.push_back({"acceleration begins", "#cc3d3d", Stroke::dots});
    add(*slowest);
  }
  return {html("{}{}",
               graph("The expansion rate", axis_around("scale factor a", curves, &Point::x),
                     axis_around("aH / H₀", curves, &Point::y), curves, 340),
               legend(curves)),
          text};
}

Panel timing_panel(const Run& run) {
  const auto path = run.file("timing.json");
  if (!exists(path)) {
    return absent(html("lapse writes <code>{}</code> when a run ends, so this one is unfinished, or is gevolution’s.",
                       path.filename().string()));
  }
  try {
    return draw_timing(nlohmann::json::parse(read_bytes(path, mebibyte)));
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

Panel settings_panel(const Run& run) {
  const auto path = run.file("settings_used.ini");
  Html entries;
  try {
    for (const std::string_view line : read_lines(path, max_settings_bytes)) {
      if (trim(line).empty()) continue;
      const std::size_t sign = std::min(line.find('='), line.size());
      entries += html("<div><dt>{}</dt><dd>{}</dd></div>\n", trim(line.substr(0, sign)),
                      trim(line.substr(std::min(sign + 1, line.size()))));
    }
  } catch (const BadInput& bad) {
    throw InputError(fmt::format("{}: {}", path.string(), bad.what()));
  }
  return {
      html(R"(<dl class="settings">{}</dl>)", entries),
      html("As the run used them, with any <code>--set</code>. Other keys had their defaults. From <code>{}</code>.",
           path.filename().string())};
}

}  // namespace lapse::analysis::report
