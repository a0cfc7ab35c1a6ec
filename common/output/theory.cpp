#include "common/output/theory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/core/collective_try.hpp"
#include "common/cosmology/growth.hpp"
#include "common/io/files.hpp"
#include "common/linear/amplitudes.hpp"
#include "common/linear/dust_mode.hpp"
#include "common/linear/linear_species.hpp"
#include "common/linear/live_modes.hpp"
#include "common/output/paths.hpp"

namespace lapse {
namespace {

constexpr double pi = std::numbers::pi;

/// Amplitudes per unit deviate, of the fields as the spectra of these names define them.
struct Row {
  double redshift = 0;
  double k = 0;
  double delta = 0;
  double delta_n = 0;
  double phi = 0;
};

bool is_relativistic(const Settings& settings) { return settings.gravity == Gravity::general_relativity; }

/// From the longest wave of the box to the shortest that the start excites, which every table has to span.
std::vector<double> wavenumbers(const Settings& settings) {
  constexpr double per_decade = 50;
  const double ratio = std::sqrt(static_cast<double>(LiveModes{settings.n, settings.initial.sphere}.largest_square()));
  if (ratio <= 1) return {};
  const int intervals = static_cast<int>(std::ceil(per_decade * std::log10(ratio)));
  std::vector<double> k;
  for (int i = 0; i < intervals; ++i) k.push_back(2 * pi * std::pow(ratio, static_cast<double>(i) / intervals));
  k.push_back(2 * pi * ratio);
  return k;
}

/// Descending. An output before the start is served from the initial state.
std::vector<double> redshifts(const Settings& settings) {
  std::vector<double> all;
  for (const double wanted : settings.output.spectrum_redshifts) {
    const double redshift = std::min(wanted, settings.initial_redshift);
    if (all.empty() || redshift != all.back()) all.push_back(redshift);
  }
  return all;
}

/// What the spectrum "delta" is relative to.
double mean_matter(const Settings& settings, const Background& background, double a) {
  if (!is_relativistic(settings)) return settings.cosmology.matter();
  double sum = settings.cosmology.cold();
  for (int p = 0; p < std::ssize(settings.cosmology.non_cold); ++p) sum += background.non_cold_density(p, a);
  return sum;
}

/// The settings with one population for all cold matter, followed by one for each non-cold species.
Settings with_plain_species(Settings settings, BaryonTreatment baryons) {
  settings.initial.baryons = baryons;
  std::erase_if(settings.species, [](const SpeciesSettings& species) { return !species.non_cold; });
  settings.species.insert(settings.species.begin(), {"cdm", settings.cosmology.cold()});
  return settings;
}

std::vector<Row> rows_from_class(const Settings& run, const std::shared_ptr<const ClassResults>& from_class) {
  const Background& background = from_class->background();
  const Settings plain = with_plain_species(run, BaryonTreatment::blend);
  Settings all_matter = plain;
  for (SpeciesSettings& species : all_matter.species) species.tiling = 1;
  Settings without_non_cold = plain;
  without_non_cold.species.resize(1);
  const LinearSpecies radiation_and_fluid(without_non_cold, from_class);

  std::vector<Row> rows;
  for (const double redshift : redshifts(run)) {
    if (redshift < 0) break;  // CLASS ends today
    const double a = 1 / (1 + redshift);
    all_matter.initial_redshift = redshift;
    TableReport report;
    const auto matter = transfer_amplitudes(from_class->table_at(redshift), all_matter, background, report);
    if (!matter) return {};
    const LinearAmplitude others = radiation_and_fluid.at(a).density;
    for (const double k : wavenumbers(run)) {
      const double phi = matter->potential(k) / (k * k);
      double energy = others ? others(k) : 0;
      double rest_mass = 0;
      for (const Population& population : matter->populations) {
        const SpeciesSettings& species = plain.species[population.species];
        const double mean = species.non_cold ? background.non_cold_density(*species.non_cold, a) : species.density;
        energy += mean * (population.density(k) + (is_relativistic(run) ? 3 * phi : 0));
        if (species.tiling > 0) rest_mass += species.density * population.density(k);
      }
      const double delta = energy / mean_matter(run, background, a);
      rows.push_back({redshift, k, delta, is_relativistic(run) ? rest_mass / run.cosmology.matter() : delta, phi});
    }
  }
  return rows;
}

/// A matter spectrum gives the density in synchronous gauge alone, so it is taken to be of the growing mode.
std::vector<DustMode> growing_modes(const Table& table, const Settings& settings, const Background& background) {
  TableReport report;
  const auto contrast = matter_amplitude(table, settings, report);
  if (!contrast) return {};
  const double a = 1 / (1 + settings.initial_redshift);
  const double momentum = Growth(background, a, a).at(a).first.momentum;
  std::vector<DustMode> modes;
  for (const double k : wavenumbers(settings)) {
    const double delta = (*contrast)(k);
    const double phi = -background.four_pi_g() * settings.cosmology.cold() * delta / (a * k * k);
    const double to_poisson_gauge = 3 * background.hubble(a) * momentum * delta / (a * k * k) - 3 * phi;
    modes.push_back({k, a, delta + (is_relativistic(settings) ? to_poisson_gauge : 0), -momentum * delta, phi});
  }
  return modes;
}

std::vector<DustMode> tabulated_modes(const Table& table, const Settings& settings, const Background& background) {
  const bool ignored = settings.initial.baryons == BaryonTreatment::ignore;
  const Settings plain = with_plain_species(settings, ignored ? BaryonTreatment::ignore : BaryonTreatment::blend);
  TableReport report;
  const auto amplitudes = transfer_amplitudes(table, plain, background, report);
  if (!amplitudes) return {};
  const Population& cold = amplitudes->populations.front();
  std::vector<DustMode> modes;
  for (const double k : wavenumbers(settings)) {
    modes.push_back({k, 1 / (1 + settings.initial_redshift), cold.density(k), cold.divergence(k),
                     amplitudes->potential(k) / (k * k)});
  }
  return modes;
}

std::vector<Row> rows_from_table(const Settings& settings, const Background& background) {
  const auto clusters = [](const SpeciesSettings& species) { return species.non_cold && species.tiling > 0; };
  const InitialSettings& initial = settings.initial;
  const auto& file = initial.matter_spectrum ? initial.matter_spectrum : initial.transfer_table;
  // A pipe cannot be read a second time.
  if (std::ranges::any_of(settings.species, clusters) || !file || !is_regular_file(file->path)) return {};
  const Table table = read_table(file->path);
  std::vector<DustMode> modes =
      (initial.matter_spectrum ? growing_modes : tabulated_modes)(table, settings, background);

  const double cold = settings.cosmology.cold();
  std::vector<Row> rows;
  for (const double redshift : redshifts(settings)) {
    const double a = 1 / (1 + redshift);
    for (DustMode& mode : modes) {
      mode = evolve(mode, a, settings.gravity, background);
      const double contrast = mode.number + (is_relativistic(settings) ? 3 * mode.phi : 0);
      rows.push_back({redshift, mode.k, contrast * cold / mean_matter(settings, background, a),
                      mode.number * cold / settings.cosmology.matter(), mode.phi});
    }
  }
  return rows;
}

std::string description(const Settings& settings, bool from_class) {
  const std::string_view gauge = is_relativistic(settings) ? "Poisson" : "N-body";
  if (from_class) return fmt::format("that of CLASS for the cosmology of the settings, in {} gauge", gauge);
  return fmt::format("the {} at z = {:g}, grown in {} gauge with all but the cold matter smooth",
                     settings.initial.matter_spectrum ? "matter spectrum" : "transfer table", settings.initial_redshift,
                     gauge);
}

bool has_spectrum_to_compare(const OutputSettings& output) {
  using enum Output;
  return std::ranges::any_of(std::array{delta, deltaN, T00, rhoN, phi},
                             [&](Output name) { return output.spectra.contains(name); });
}

/// Empty if there is no theory.
std::string theory_text(const Settings& settings, const Background& background,
                        const std::shared_ptr<const ClassResults>& from_class) {
  if (!settings.extensions.empty()) return {};
  if (settings.initial.generator != GeneratorKind::basic || !has_spectrum_to_compare(settings.output)) return "";
  const auto rows = from_class ? rows_from_class(settings, from_class) : rows_from_table(settings, background);
  if (rows.empty()) return "";
  std::string text = fmt::format("# linear theory: {}\n", description(settings, from_class != nullptr));
  text += "# z              k              delta          deltaN         phi\n";
  for (const Row& row : rows) {
    // k^3 P / (2 pi^2), for deviates with <|g|^2> = 2
    const auto power = [&](double amplitude) { return std::pow(row.k, 3) * std::pow(amplitude / pi, 2); };
    text += fmt::format("  {:e}   {:e}   {:e}   {:e}   {:e}\n", row.redshift, row.k / settings.box_size,
                        power(row.delta), power(row.delta_n), power(row.phi));
  }
  return text;
}

}  // namespace

void write_linear_theory(const Settings& settings, const Background& background,
                         const std::shared_ptr<const ClassResults>& from_class, const Communicator& comm) {
  on_first_rank(comm, [&] {
    const std::filesystem::path path = generic_path(settings.output, "linear.dat");
    const std::string text = theory_text(settings, background, from_class);
    if (text.empty()) {
      std::filesystem::remove(path);
    } else {
      write_text(path, text, self_comm());
    }
  });
}

}  // namespace lapse
