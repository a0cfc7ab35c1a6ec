#include "analysis/report/page.hpp"

#include "analysis/report/panels.hpp"
#include "common/core/version.hpp"
#include "page_style.hpp"

namespace lapse::analysis::report {
namespace {

using Warn = std::function<void(const std::string&)>;

/// The panels of one run, and the list of those that it lacks.
class Panels {
 public:
  Panels(const Run& run, const Warn& warn) : run_(run), warn_(warn) {}

  void add(std::string_view title, const std::function<Panel()>& draw, bool wide = false) {
    Panel panel;
    try {
      panel = draw();
    } catch (const std::runtime_error& error) {
      warn_(error.what());
      panel = absent(html("A file cannot be used. {}", error.what()));
    }
    if (panel.figure.empty()) {
      absent_ += html("<dt>{}</dt><dd>{}</dd>\n", title, panel.text);
      return;
    }
    (wide ? wide_ : narrow_) +=
        html("<section{}><h3>{}</h3><figure>\n{}<figcaption>{}</figcaption></figure></section>\n",
             wide ? html(R"( class="wide")") : Html(), title, panel.figure, panel.text);
  }

  void add_with_settings(std::string_view title, const std::function<Panel(const Run&, const Settings&)>& draw) {
    add(title, [&] {
      return run_.settings ? draw(run_, *run_.settings)
                           : absent(html("Its files cannot be found without the settings."));
    });
  }

  [[nodiscard]] Html markup() const {
    const Html list = html("<section><h3>Not in this report</h3><dl class=\"absent\">\n{}</dl></section>\n", absent_);
    return html("<div class=\"panels\">\n{}{}{}</div>\n", narrow_, absent_.empty() ? Html() : list, wide_);
  }

 private:
  const Run& run_;
  const Warn& warn_;
  Html narrow_;
  Html absent_;
  Html wide_;
};

Html facts(const Run& run) {
  Html list;
  const auto add = [&](std::string_view name, const Html& value) {
    list += html("<div><dt>{}</dt><dd>{}</dd></div>", name, value);
  };
  if (const auto& settings = run.settings) {
    add("gravity", Html(settings->gravity == Gravity::newton ? "Newton" : "GR"));
    add("box", html("{:g} Mpc/h", settings->box_size));
    add("mesh", html("{}³", settings->n));
    add("cosmology", html("Ω<sub>m</sub> = {:.4g}, h = {:.4g}", settings->cosmology.matter(), settings->cosmology.h));
  }
  if (!run.history.empty()) {
    add("from", Html(redshift_text(1 / run.history.front().a - 1)));
    add("to", Html(redshift_text(1 / run.history.back().a - 1)));
    add("cycles", html("{}", run.history.size()));
  }
  return html("<dl class=\"facts\">{}</dl>\n", list);
}

Html article(const Run& run, std::size_t number, const Warn& warn) {
  Html cautions;
  for (const std::string& caution : run.cautions) {
    warn(caution);
    cautions += html("<p class=\"caution\">{}</p>\n", caution);
  }
  Panels panels(run, warn);
  panels.add_with_settings("Density", density_panel);
  panels.add_with_settings("Spectra of the density", density_spectra_panel);
  panels.add_with_settings("Spectra of the metric", metric_spectra_panel);
  panels.add("Expansion history", [&] { return expansion_panel(run); });
  const std::vector<SkyFile> maps = run.settings ? sky_files(*run.settings) : std::vector<SkyFile>();
  for (const SkyFile& map : maps) panels.add("Sky map: " + map.title, [&] { return sky_panel(map); });
  if (maps.empty()) {
    panels.add_with_settings("Sky maps", [](const Run&, const Settings& settings) { return no_sky_panel(settings); });
  }
  panels.add("Time by stage", [&] { return timing_panel(run); });
  panels.add(
      "Settings", [&] { return settings_panel(run); }, true);
  return html("<article id=\"run{}\"><h2>{}</h2>\n{}{}{}</article>\n", number, run.name, facts(run), cautions,
              panels.markup());
}

}  // namespace

Html page(std::string_view folder_name, const std::vector<Run>& runs, const Warn& warn) {
  Html links;
  Html articles;
  for (std::size_t number = 0; number < runs.size(); ++number) {
    links += html(R"(<a href="#run{}">{}</a>)", number, runs[number].name);
    articles += article(runs[number], number, warn);
  }
  return html(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0} · lapse report</title>
<style>
{1}</style>
</head>
<body>
<header><h1><b>lapse</b> report on {0}</h1>{2}</header>
<main>
{3}</main>
<footer>Made by lapse {4}.</footer>
</body>
</html>
)",
              folder_name, Html::trusted(std::string(page_style)),
              runs.size() > 1 ? html("<nav>{}</nav>", links) : Html(), articles, version());
}

}  // namespace lapse::analysis::report
