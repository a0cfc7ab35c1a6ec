// The spectra of the density and of the metric, beside the linear theory that the run wrote.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/report/panels.hpp"
#include "analysis/report/plot.hpp"
#include "analysis/report/trust.hpp"
#include "common/core/errors.hpp"
#include "common/core/words.hpp"
#include "common/cosmology/background.hpp"
#include "common/linear/nonlinear_boost.hpp"
#include "common/output/paths.hpp"
#include "common/output/spectra.hpp"

namespace lapse::analysis::report {
namespace {

using std::numbers::pi;
constexpr std::string_view grey = "#5a6475";
constexpr std::string_view k_label = "k [h/Mpc]";

struct Spectrum {
  double redshift = 0;
  std::vector<SpectrumRow> rows;
};

bool is_same_time(double first, double second) { return std::abs((1 + first) / (1 + second) - 1) < 1e-5; }

/// Up to where the start's modes end, just short of the Nyquist frequency. Empty if this run has not written it.
std::optional<Spectrum> read_spectrum(const Run& run, const Settings& settings, int number, std::string_view name) {
  const auto path = spectrum_path(settings.output, number, name);
  const double wanted = settings.output.spectrum_redshifts[number];
  if (!run.has_reached(wanted) || !exists(path)) return std::nullopt;
  const Numbers numbers = read_numbers(path, 5);
  constexpr std::string_view label = "redshift z=";
  const bool labelled = numbers.comments.size() > 1 && numbers.comments[1].starts_with(label);
  const auto redshift = labelled ? parse_real(numbers.comments[1].substr(label.size())) : std::nullopt;
  if (!redshift || *redshift <= -1 || numbers.rows.empty()) {
    throw InputError(path.string() + ": lacks the redshift or the rows of a spectrum");
  }
  const double k_end = pi * static_cast<double>(settings.n - 2) / settings.box_size;
  Spectrum spectrum{*redshift, {}};
  for (const auto& row : numbers.rows) {
    if (row[0] < k_end || spectrum.rows.empty())
      spectrum.rows.push_back({row[0], row[1], row[2], row[3], std::llround(row[4])});
  }
  return spectrum;
}

/// The file <generic file base>_linear.dat.
class Theory {
 public:
  enum Column { delta = 2, deltaN = 3, phi = 4 };

  explicit Theory(const Run& run) {
    if (exists(run.file("linear.dat"))) numbers_ = read_numbers(run.file("linear.dat"), 5);
  }

  /// k^3 P / (2 pi^2). Empty if there is none for this time.
  [[nodiscard]] std::vector<Point> at(double redshift, Column column) const {
    std::vector<Point> points;
    for (const auto& row : numbers_.rows) {
      if (is_same_time(row[0], redshift) && (points.empty() || row[1] > points.back().x)) {
        points.push_back({row[1], row[column]});
      }
    }
    return points;
  }

  /// The file's own words, which follow "linear theory: ".
  [[nodiscard]] Html description() const {
    const std::string line = numbers_.comments.empty() ? "" : numbers_.comments.front();
    return html("Linear theory is{}.", line.substr(line.find(':') + 1));
  }

 private:
  Numbers numbers_;
};

Html why_no_theory(const Run& run, const Settings& settings) {
  if (settings.initial.generator != GeneratorKind::basic) {
    return html(
        "There is no linear theory, as the run started from files. It needs <code>IC generator = basic</code>.");
  }
  if (!settings.extensions.empty()) return html("There is no linear theory for a run with extensions.");
  if (exists(run.file("linear.dat"))) return html("Linear theory does not reach these redshifts.");
  const auto clusters = [](const SpeciesSettings& species) { return species.non_cold && species.tiling > 0; };
  if (std::ranges::any_of(settings.species, clusters)) {
    return html(
        "There is no linear theory, as that of neutrino particles needs CLASS. Leave out <code>Tk file</code> and "
        "<code>mPk file</code>, or set <code>radiation treatment = CLASS</code>.");
  }
  return html("There is no linear theory, as <code>{}</code> is absent; gevolution writes none.",
              run.file("linear.dat").filename().string());
}

/// Along power laws between the points, and for a little way beyond them.
double interpolate(const std::vector<Point>& curve, double k) {
  if (curve.size() < 2 || k < 0.7 * curve.front().x || k > 1.05 * curve.back().x) return NAN;
  const auto right = std::ranges::lower_bound(curve.begin() + 1, curve.end() - 1, k, {}, &Point::x);
  const Point& left = *(right - 1);
  return left.y * std::pow(right->y / left.y, std::log(k / left.x) / std::log(right->x / left.x));
}

/// A bin is a mean over modes, which two points with the same spread in k stand for.
std::vector<Point> over_theory(const Spectrum& spectrum, const std::vector<Point>& theory) {
  std::vector<Point> ratios;
  for (const SpectrumRow& row : spectrum.rows) {
    const double expected = (interpolate(theory, row.k - row.sigma_k) + interpolate(theory, row.k + row.sigma_k)) / 2;
    ratios.push_back({row.k, row.power / expected});
  }
  return ratios;
}

/// `linear` times the boost of its time. Empty if there is none.
std::vector<Point> boosted(std::vector<Point> linear, const std::vector<Boost>& boosts, double redshift) {
  std::vector<Point> factors;
  for (const Boost& boost : boosts) {
    if (is_same_time(boost.redshift, redshift) && (factors.empty() || boost.k > factors.back().x))
      factors.push_back({boost.k, boost.factor});
  }
  if (factors.empty()) return {};
  for (auto& [k, power] : linear) power *= k < factors.front().x ? 1 : interpolate(factors, k);
  return linear;
}

std::vector<Point> points_of(const Spectrum& spectrum) {
  std::vector<Point> points;
  for (const SpectrumRow& row : spectrum.rows) points.push_back({row.k, row.power});
  return points;
}

std::vector<Point> with_dimension(std::vector<Point> points) {
  for (auto& [k, power] : points) power *= 2 * pi * pi / (k * k * k);
  return points;
}

/// One standard deviation about 1, for a Gaussian field. The count includes both k and -k.
Curve cosmic_variance(const Spectrum& spectrum) {
  Curve band{"cosmic variance", grey, Stroke::area};
  for (const SpectrumRow& row : spectrum.rows) {
    const double deviation = std::sqrt(2 / static_cast<double>(row.count));
    band.points.push_back({row.k, 1 + deviation});
    band.points.insert(band.points.begin(), {row.k, 1 - deviation});
  }
  return band;
}

struct DensityKind {
  Output output;
  std::string_view name;
  bool rest_mass;
  bool relative;  ///< else it is the proper density
};

/// The best first.
constexpr std::array<DensityKind, 4> density_kinds{{{Output::delta, "delta", false, true},
                                                    {Output::T00, "T00", false, false},
                                                    {Output::deltaN, "deltaN", true, true},
                                                    {Output::rhoN, "rhoN", true, false}}};

void make_relative(Spectrum& spectrum, const DensityKind& kind, const Settings& settings) {
  const double a = 1 / (1 + spectrum.redshift);
  const Cosmology& cosmology = settings.cosmology;
  const Background background(cosmology, settings.box_size);
  const bool rest_mass = kind.rest_mass || settings.gravity == Gravity::newton;
  double mean = cosmology.cold();
  for (int p = 0; p < std::ssize(cosmology.non_cold); ++p) {
    mean += rest_mass ? cosmology.non_cold[p].density : background.non_cold_density(p, a);
  }
  for (SpectrumRow& row : spectrum.rows) row.power *= std::pow(a * a * a / mean, 2);
}

std::vector<Spectrum> density_spectra(const Run& run, const Settings& settings, const DensityKind& kind) {
  std::vector<Spectrum> spectra;
  for (int number = 0; number < std::ssize(settings.output.spectrum_redshifts); ++number) {
    auto spectrum = read_spectrum(run, settings, number, kind.name);
    if (!spectrum) continue;
    if (!kind.relative) make_relative(*spectrum, kind, settings);
    spectra.push_back(*std::move(spectrum));
  }
  return spectra;
}

Html ratio_graph(const Axis& k, std::vector<Curve> ratios, const std::vector<Curve>& band,
                 const std::vector<double>& shaded) {
  Axis ratio = axis_around("over linear", ratios, &Point::y);
  ratio.low = std::clamp(ratio.low, 0.08, 0.45);
  ratio.high = std::clamp(ratio.high, 2.8, 60.0);
  ratios.insert(ratios.begin(), {"", grey, Stroke::dashes, {{k.low, 1}, {k.high, 1}}});
  ratios.insert(ratios.begin(), band.begin(), band.end());
  return graph("The spectra over linear theory", k, ratio, ratios, 170, shaded);
}

Html caveats(const Settings& settings) {
  Html text = html("The mesh's Nyquist frequency is {:.2g} h/Mpc. Shot noise is not subtracted.",
                   pi * static_cast<double>(settings.n) / settings.box_size);
  if (!settings.output.full_window) text += html(" <code>Pk window = full</code> removes the rest of the window.");
  if (settings.initial.generator == GeneratorKind::basic && !settings.initial.isotropic) {
    text += html(" Without <code>random field = isotropic</code> the lowest bins start low on average.");
  }
  return text;
}

Panel draw_density_spectra(const Run& run, const Settings& settings, const DensityKind& kind,
                           const std::vector<Spectrum>& spectra) {
  constexpr std::array<std::string_view, 6> colours{"#7b4fb5", "#2f5fb3", "#12939a", "#5c9e31", "#e08a00", "#cc3d3d"};
  const Theory theory(run);
  const std::size_t shown = std::min(spectra.size(), colours.size());
  std::vector<Curve> curves;
  std::vector<Curve> ratios;
  std::vector<Curve> nonlinear;
  const auto boosts = exists(run.file("linear.dat")) ? nonlinear_boosts(settings) : std::vector<Boost>();
  for (std::size_t i = 0; i < shown; ++i) {
    // The first, the last, and others evenly between them.
    const Spectrum& spectrum = spectra[shown > 1 ? i * (spectra.size() - 1) / (shown - 1) : 0];
    const std::string_view colour = colours[shown > 1 ? i * (colours.size() - 1) / (shown - 1) : 1];
    const Stroke stroke = spectrum.rows.size() > 64 ? Stroke::line : Stroke::dots;
    curves.push_back({redshift_text(spectrum.redshift), colour, stroke, with_dimension(points_of(spectrum))});
    const auto linear = theory.at(spectrum.redshift, kind.rest_mass ? Theory::deltaN : Theory::delta);
    if (linear.empty()) continue;
    curves.push_back({"", colour, Stroke::dashes, with_dimension(linear)});
    ratios.push_back({"", colour, Stroke::line, over_theory(spectrum, linear)});
    const auto expected = boosted(linear, boosts, spectrum.redshift);
    if (!expected.empty()) nonlinear.push_back({"", colour, Stroke::thin, expected});
    if (expected.empty() || i + 1 < shown) continue;
    Curve boost{"", colour, Stroke::thin, expected};
    for (std::size_t j = 0; j < linear.size(); ++j) boost.points[j].y /= linear[j].y;
    ratios.insert(ratios.begin(), boost);
  }
  for (const Curve& curve : nonlinear) curves.push_back({"", curve.colour, curve.stroke, with_dimension(curve.points)});
  const Trust trust = trust_in(settings, spectra.back().redshift);
  const Axis k = axis_around(std::string(k_label), curves, &Point::x);
  const Axis power = axis_around("P(k) [(Mpc/h)³]", curves, &Point::y);
  const Html text =
      html("From the spectra of <code>{}</code>{}{}. {}{} {} {}", kind.name, kind.relative ? "" : " over its mean",
           shown < spectra.size() ? fmt::format(", at {} of {} redshifts", shown, spectra.size()) : "",
           ratios.empty() ? why_no_theory(run, settings) : theory.description(),
           nonlinear.empty() ? "" : " Non-linear theory is that times the boost of HMcode, from CLASS.", trust.text,
           caveats(settings));
  constexpr std::string_view title = "Power spectra of the density";
  if (ratios.empty()) return {html("{}{}", graph(title, k, power, curves, 440, trust.shaded), legend(curves)), text};

  std::vector<Curve> band;
  if (!settings.initial.fixed_amplitudes) band.push_back(cosmic_variance(spectra.back()));
  const Html upper = graph(title, {"", k.low, k.high}, power, curves, 280, trust.shaded);
  curves.push_back({"linear theory", grey, Stroke::dashes});
  if (!nonlinear.empty()) curves.push_back({"non-linear theory", grey, Stroke::thin});
  curves.insert(curves.end(), band.begin(), band.end());
  return {html("{}{}{}", upper, ratio_graph(k, ratios, band, trust.shaded), legend(curves)), text};
}

struct MetricKind {
  Output output;
  std::string_view name;
  std::string_view symbol;
  std::string_view colour;
};

constexpr std::array<MetricKind, 5> metric_kinds{{{Output::phi, "phi", "φ", "#2f5fb3"},
                                                  {Output::chi, "chi", "χ = φ − ψ", "#12939a"},
                                                  {Output::B, "B", "B", "#e08a00"},
                                                  {Output::hij, "hij", "h", "#cc3d3d"},
                                                  {Output::hij, "hij_dyn", "evolved h", "#7b4fb5"}}};

/// Absent if the run has none of the spectra with this number.
Panel metric_spectra_at(const Run& run, const Settings& settings, int number) {
  std::vector<Curve> curves;
  double redshift = 0;
  Html remarks;
  Html unasked;
  for (const MetricKind& kind : metric_kinds) {
    if (kind.name == "hij_dyn" && !settings.tensor_evolution) continue;
    if (!settings.output.spectra.contains(kind.output)) {
      if (kind.name != "hij_dyn") unasked += html("{}{}", unasked.empty() ? "" : ", ", kind.name);
    } else if (const auto spectrum = read_spectrum(run, settings, number, kind.name)) {
      redshift = spectrum->redshift;
      curves.push_back({std::string(kind.symbol), kind.colour, Stroke::line, points_of(*spectrum)});
      if (std::ranges::none_of(spectrum->rows, [](const SpectrumRow& row) { return row.power > 0; })) {
        remarks += html(" {} is zero.", kind.symbol);
      }
    } else {
      remarks +=
          html(" <code>{}</code> is missing.", spectrum_path(settings.output, number, kind.name).filename().string());
    }
  }
  if (curves.empty()) return {};
  if (const auto linear = Theory(run).at(redshift, Theory::phi); !linear.empty() && curves.front().name == "φ") {
    curves.push_back({"φ in linear theory", grey, Stroke::dashes, linear});
  }
  if (!unasked.empty()) remarks += html(" Add <code>{}</code> to <code>Pk outputs</code> for the rest.", unasked);
  return {html("{}{}",
               graph("Power spectra of the metric", axis_around(std::string(k_label), curves, &Point::x),
                     axis_around("k³ P(k) / 2π²", curves, &Point::y), curves, 340),
               legend(curves)),
          html("The potentials φ and χ, the vector B and the tensor h at {}, summed over their components.{}",
               redshift_text(redshift), remarks)};
}

Panel unasked_spectra(std::string_view names, const OutputSettings& output) {
  return absent(html("Add <code>{}</code> to <code>Pk outputs</code>{}.", names,
                     output.spectrum_redshifts.empty() ? html(", and set <code>Pk redshifts</code>") : Html()));
}

template <typename Kinds>
Panel no_spectra(const Kinds& kinds, std::string_view names, const OutputSettings& output) {
  const auto asked =
      std::ranges::find_if(kinds, [&](const auto& kind) { return output.spectra.contains(kind.output); });
  if (asked == kinds.end() || output.spectrum_redshifts.empty()) return unasked_spectra(names, output);
  return not_written(spectrum_path(output, 0, asked->name));
}

}  // namespace

Panel density_spectra_panel(const Run& run, const Settings& settings) {
  for (const DensityKind& kind : density_kinds) {
    if (!settings.output.spectra.contains(kind.output)) continue;
    const std::vector<Spectrum> spectra = density_spectra(run, settings, kind);
    if (!spectra.empty()) return draw_density_spectra(run, settings, kind, spectra);
  }
  return no_spectra(density_kinds, "delta", settings.output);
}

Panel metric_spectra_panel(const Run& run, const Settings& settings) {
  for (int number = static_cast<int>(settings.output.spectrum_redshifts.size()) - 1; number >= 0; --number) {
    if (Panel panel = metric_spectra_at(run, settings, number); !panel.figure.empty()) return panel;
  }
  return no_spectra(metric_kinds, "phi, chi, B, hij", settings.output);
}

}  // namespace lapse::analysis::report
