#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/linear/amplitudes.hpp"

namespace lapse {
namespace {

constexpr std::string_view k_column = "k (h/Mpc)";
constexpr std::string_view class_recipe =
    "CLASS writes a usable table with 'output = dTk, vTk', 'format = class' and either 'gauge = newtonian', or "
    "'gauge = synchronous' and 'extra metric transfer functions = yes'";

enum class Gauge { synchronous, newtonian };

/// A share in the particles' perturbations, with the name that the columns d_ and t_ have for it.
struct Ingredient {
  std::string name;
  double share = 1;
};

struct Mixture {
  int species = 0;
  Selection selection;
  std::vector<Ingredient> ingredients;
  std::optional<int> non_cold{};
};

Mixture cold_mixture(int species, Selection selection, double baryon_share) {
  Mixture mixture{species, selection, {}};
  if (baryon_share < 1) mixture.ingredients.push_back({"cdm", 1 - baryon_share});
  if (baryon_share > 0) mixture.ingredients.push_back({"b", baryon_share});
  return mixture;
}

std::vector<Mixture> first_species_mixtures(const Settings& settings) {
  const double fraction = settings.cosmology.baryons / settings.cosmology.cold();
  const BaryonTreatment treatment = settings.initial.baryons;
  if (treatment == BaryonTreatment::blend) return {cold_mixture(0, {}, fraction)};
  if (treatment != BaryonTreatment::hybrid || fraction == 0) return {cold_mixture(0, {}, 0)};
  // Every eighth particle takes as much of the baryons as it can.
  return {cold_mixture(0, {8, true}, std::min(1.0, 8 * fraction)),
          cold_mixture(0, {8, false}, std::max(0.0, (8 * fraction - 1) / 7))};
}

std::vector<Mixture> mixtures(const Settings& settings) {
  std::vector<Mixture> all = first_species_mixtures(settings);
  for (int s = 1; s < std::ssize(settings.species); ++s) {
    const SpeciesSettings& species = settings.species[s];
    if (species.tiling == 0) continue;
    if (species.non_cold) {
      all.push_back(Mixture{s, {}, {{fmt::format("ncdm[{}]", *species.non_cold)}}, species.non_cold});
    } else {
      all.push_back(cold_mixture(s, {}, 1));
    }
  }
  return all;
}

/// Synchronous gauge is the rest frame of the cold dark matter.
Gauge gauge_of(const Table& table) {
  const auto* theta = table.find("t_cdm");
  const bool moves = theta != nullptr && std::ranges::any_of(*theta, [](double value) { return value != 0; });
  return moves ? Gauge::newtonian : Gauge::synchronous;
}

void check_columns(const Table& table, Gauge gauge, const Settings& settings, TableReport& report) {
  std::vector<std::string> needed{std::string(k_column), "d_cdm"};
  for (const Mixture& mixture : mixtures(settings)) {
    for (const auto& [name, share] : mixture.ingredients) {
      const bool listed = std::ranges::count(needed, "d_" + name) > 0;
      if (!listed) needed.insert(needed.end(), {"d_" + name, "t_" + name});
    }
  }
  if (gauge == Gauge::newtonian) needed.insert(needed.end(), {"d_tot", "t_tot"});
  if (gauge == Gauge::synchronous) needed.insert(needed.end(), {"phi", "eta", "eta_prime", "h_prime"});
  std::string missing;
  for (const auto& name : needed) {
    if (table.find(name) == nullptr) missing.append(missing.empty() ? "" : ", ").append(name);
  }
  if (missing.empty()) return;
  if (gauge == Gauge::synchronous && table.find("eta_prime") == nullptr)
    missing += " (in Newtonian gauge: t_cdm, t_tot)";
  const std::string_view unlabelled =
      table.names.empty() ? "has no line '# 1:k (h/Mpc) 2:...' that names its columns (CAMB tables have none), so it "
                          : "";
  std::string remedy(class_recipe);
  if (missing.find("ncdm") != std::string::npos) remedy += "; it needs this run's 'N_ncdm' and 'm_ncdm' too";
  if (table.columns.size() == 2) remedy += "; a matter spectrum belongs under 'mPk file'";
  report.errors.push_back(fmt::format("{}lacks the columns {}; {}", unlabelled, missing, remedy));
}

/// Far outside the horizon d_cdm is near -1.2 in Newtonian gauge and falls as k^2 in the others. This catches tables
/// whose columns suggest the wrong gauge, such as those that CLASS has converted to N-body gauge.
void check_gauge(const Table& table, Gauge gauge, double horizon_k, TableReport& report) {
  const double k = table.find(k_column)->front();
  const double delta = table.find("d_cdm")->front();
  if (k > 0.1 * horizon_k || (std::abs(delta) > 0.1) == (gauge == Gauge::newtonian)) return;
  report.errors.push_back(fmt::format("has the columns of {} gauge, but d_cdm = {:.3g} at k = {:.3g} h/Mpc is not; {}",
                                      gauge == Gauge::newtonian ? "Newtonian" : "synchronous", delta, k, class_recipe));
}

void check_non_cold_count(const Table& table, const Settings& settings, TableReport& report) {
  const auto count = std::ranges::count_if(table.names, [](const auto& name) { return name.starts_with("d_ncdm["); });
  if (count == std::ssize(settings.cosmology.non_cold)) return;
  report.warnings.push_back(fmt::format("was made with {} species of massive neutrinos, but this run has {}", count,
                                        settings.cosmology.non_cold.size()));
}

/// Deep inside the horizon k^2 phi = -4 pi G a^2 rho d_tot in any gauge, which gives away the table's own density.
void check_density(const Table& table, const Settings& settings, const Background& background, TableReport& report) {
  constexpr double tolerance = 5e-3;
  const auto* phi = table.find("phi");
  const auto* delta = table.find("d_tot");
  const auto& k = *table.find(k_column);
  const double a = 1 / (1 + settings.initial_redshift);
  const std::size_t row = std::ranges::lower_bound(k, 100 * background.hubble(a) / settings.box_size) - k.begin();
  if (phi == nullptr || delta == nullptr || row == k.size()) return;

  const double density = background.density(a) - settings.cosmology.lambda() * a * a * a;
  const double in_table = -std::pow(k[row] * settings.box_size, 2) * (*phi)[row] / (*delta)[row];
  const double ratio = in_table / (background.four_pi_g() * density / a);
  if (std::abs(ratio - 1) > tolerance) {
    report.warnings.push_back(fmt::format(
        "seems to be for another cosmology or redshift: its Omega_m (1 + z) is {:.4g} times that of the settings",
        ratio));
  }
}

/// One row of the table in box units, in the gauge of the run.
struct Perturbation {
  double phi = 0;
  double time_shift = 0;        ///< to add to a species' delta, times its 1 + w
  double density_shift = 0;     ///< to add to a species' delta
  double divergence_shift = 0;  ///< to add to a species' theta
};

class GaugeChange {
 public:
  GaugeChange(const Table& table, const Table* later, const Settings& settings, const Background& background)
      : table_(table),
        later_(later),
        gauge_(gauge_of(table)),
        relativistic_(settings.gravity == Gravity::general_relativity),
        box_(settings.box_size),
        box_in_mpc_(settings.box_size / settings.cosmology.h) {
    const double a = 1 / (1 + settings.initial_redshift);
    const auto hubble_at = [&](double factor) { return background.hubble(factor * a); };
    const auto y = [&](double factor) { return std::pow(hubble_at(factor), -2); };
    // The derivatives are gevolution's finite differences, so that the two codes start from the same numbers.
    hubble_ = hubble_at(1);
    slowing_ = background.slowing(a);
    later_slowing_ = background.slowing(later_by * a);
    time_to_later_ = (later_by - 1) / hubble_at((1 + later_by) / 2);
    clustering_ = 1.5 * (hubble_ * hubble_ - std::pow(background.hubble(1) * a, 2) * settings.cosmology.lambda());
    flow_ = 3 * std::pow(hubble_, 3) * (1 + hubble_ * hubble_ * (y(0.98) - 8 * y(0.99) + 8 * y(1.01) - y(1.02)) / 0.24);
  }

  [[nodiscard]] double k(std::size_t row) const { return value(k_column, row) * box_; }
  [[nodiscard]] double value(std::string_view name, std::size_t row) const { return (*table_.find(name))[row]; }
  [[nodiscard]] double divergence(const std::string& species, std::size_t row) const {
    return species == "cdm" && gauge_ == Gauge::synchronous ? 0 : rate("t_" + species, row);
  }

  [[nodiscard]] Perturbation at(std::size_t row) const {
    return gauge_ == Gauge::synchronous ? from_synchronous(row) : from_newtonian(row);
  }

 private:
  /// For the columns in 1/Mpc.
  [[nodiscard]] double rate(std::string_view name, std::size_t row) const { return value(name, row) * box_in_mpc_; }

  // In GR the particles sample coordinate volume, hence a further -3 phi in the density.
  [[nodiscard]] Perturbation from_synchronous(std::size_t row) const {
    const double phi = value("phi", row);
    const double eta_rate = rate("eta_prime", row);
    const double half_h_rate = rate("h_prime", row) / 2;
    if (relativistic_) return {phi, 3 * (phi - value("eta", row)), -3 * phi, half_h_rate + 3 * eta_rate};
    const double shift = 3 * eta_rate / slowing_;
    if (later_ == nullptr) return {phi, shift, 0, half_h_rate};
    const double later_shift = 3 * (*later_->find("eta_prime"))[row] * box_in_mpc_ / later_slowing_;
    return {phi, shift, 0, half_h_rate - (later_shift - shift) / time_to_later_};
  }

  // phi comes from the Poisson equation, since older tables have no such column.
  [[nodiscard]] Perturbation from_newtonian(std::size_t row) const {
    const double k2 = k(row) * k(row);
    const double velocity_potential = rate("t_tot", row) / k2;
    const double phi = -(clustering_ * value("d_tot", row) + flow_ * velocity_potential) / k2;
    return {phi, 0, relativistic_ ? -3 * phi : 3 * hubble_ * velocity_potential, 0};
  }

  const Table& table_;
  const Table* later_;
  Gauge gauge_;
  bool relativistic_;
  double box_;
  double box_in_mpc_;
  double hubble_ = 0;      // H, conformal
  double slowing_ = 0;     // H - a dH/da
  double clustering_ = 0;  // 4 pi G a^2 rho, without Lambda
  double flow_ = 0;        // 12 pi G a^2 H (rho + P)
  double later_slowing_ = 0;
  double time_to_later_ = 0;
};

/// Whole products are interpolated, not their factors.
TransferAmplitudes tabulate(const Table& table, const Table* later, const Settings& settings,
                            const Background& background) {
  const GaugeChange change(table, later, settings, background);
  std::vector<double> k;
  for (std::size_t row = 0; row < table.lines.size(); ++row) k.push_back(change.k(row));
  const auto spline = [&](const auto& transfer) {
    std::vector<double> values;
    for (std::size_t row = 0; row < k.size(); ++row)
      values.push_back(curvature_amplitude(k[row], settings) * transfer(row));
    return Spline(k, values);
  };

  const double a = 1 / (1 + settings.initial_redshift);
  TransferAmplitudes amplitudes{{}, spline([&](std::size_t row) { return k[row] * k[row] * change.at(row).phi; })};
  for (const Mixture& mixture : mixtures(settings)) {
    const auto p = mixture.non_cold;
    const double w = p ? background.non_cold_pressure(*p, a) / background.non_cold_density(*p, a) : 0;
    const auto density = [&](std::size_t row) {
      double sum = (1 + w) * change.at(row).time_shift + change.at(row).density_shift;
      for (const auto& [name, share] : mixture.ingredients) sum += share * change.value("d_" + name, row);
      return sum;
    };
    const auto divergence = [&](std::size_t row) {
      double sum = change.at(row).divergence_shift;
      for (const auto& [name, share] : mixture.ingredients) sum += share * change.divergence(name, row);
      return a * sum;
    };
    amplitudes.populations.push_back({mixture.selection, spline(density), spline(divergence), mixture.species});
  }
  return amplitudes;
}

}  // namespace

double curvature_amplitude(double k, const Settings& settings) {
  const InitialSettings& initial = settings.initial;
  const double over_pivot = k * settings.cosmology.h / (settings.box_size * initial.pivot);
  return -std::numbers::pi * std::sqrt(initial.amplitude * std::pow(over_pivot, initial.tilt - 1) / (k * k * k));
}

std::optional<TransferAmplitudes> transfer_amplitudes(const Table& table, const Settings& settings,
                                                      const Background& background, TableReport& report,
                                                      const Table* later) {
  const Gauge gauge = gauge_of(table);
  check_columns(table, gauge, settings, report);
  if (report.errors.empty()) {
    check_gauge(table, gauge, background.hubble(1 / (1 + settings.initial_redshift)) / settings.box_size, report);
  }
  check_header(table, settings, report);
  if (const auto* k = table.find(k_column)) check_wavenumbers(table, *k, settings, report);
  check_non_cold_count(table, settings, report);
  if (!report.errors.empty()) return std::nullopt;
  check_density(table, settings, background, report);
  return tabulate(table, later, settings, background);
}

}  // namespace lapse
