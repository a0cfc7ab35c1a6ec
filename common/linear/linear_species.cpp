#include "common/linear/linear_species.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "common/core/errors.hpp"
#include "common/linear/amplitudes.hpp"

namespace lapse {
namespace {

/// The transfer functions at one time, in box units.
class Epoch {
 public:
  Epoch(const ClassResults& results, const Settings& settings, double scale_factor)
      : a(scale_factor),
        hubble(results.background().hubble(a)),
        slowing(results.background().slowing(a)),
        settings_(settings),
        table_(results.table_at(1 / a - 1)) {}

  [[nodiscard]] std::vector<double> column(std::string_view name, double factor = 1) const {
    const auto* found = table_.find(name);
    if (found == nullptr) throw InputError(fmt::format("the results of CLASS lack the column {}", name));
    std::vector<double> values = *found;
    for (double& value : values) value *= factor;
    return values;
  }
  [[nodiscard]] std::vector<double> wavenumbers() const { return column("k (h/Mpc)", settings_.box_size); }
  /// For the columns in 1/Mpc.
  [[nodiscard]] std::vector<double> rate(std::string_view name) const {
    return column(name, settings_.box_size / settings_.cosmology.h);
  }

  /// Per unit deviate. As in the initial conditions, the whole product is interpolated.
  [[nodiscard]] LinearAmplitude amplitude(std::vector<double> transfer) const {
    const auto k = wavenumbers();
    for (std::size_t row = 0; row < k.size(); ++row) transfer[row] *= curvature_amplitude(k[row], settings_);
    return Spline(k, transfer);
  }

  double a;
  double hubble;
  double slowing;

 private:
  const Settings& settings_;
  Table table_;
};

/// A species that is linear at some time.
struct Component {
  std::string column;
  double density = 0;  ///< comoving, as is the pressure
  double pressure = 0;
};

/// A switch at z = 0 would take a linear field out of the last outputs alone. Only gevolution's timing keeps that.
bool acts(double switch_redshift, double a, const Settings& settings, bool particles_take_over = false) {
  const bool to_the_end = switch_redshift <= 0 && settings.output.timing == OutputTiming::exact && !particles_take_over;
  return to_the_end || is_above(switch_redshift, a);
}

std::vector<Component> components_at(double a, const Settings& settings, const Background& background) {
  const Cosmology& cosmology = settings.cosmology;
  std::vector<Component> all;
  const auto add = [&](std::string column, double density, double pressure) {
    if (density != 0) all.push_back({std::move(column), density, pressure});
  };
  if (settings.linear.fluid && acts(0, a, settings)) {
    const double density = background.fluid_density(a);
    add("d_fld", density, (cosmology.fluid.w0 + cosmology.fluid.wa * (1 - a)) * density);
  }
  if (!settings.linear.radiation) return all;
  if (acts(settings.linear.radiation_switch, a, settings)) {
    add("d_g", cosmology.photons / a, cosmology.photons / (3 * a));
    add("d_ur", cosmology.massless_neutrinos / a, cosmology.massless_neutrinos / (3 * a));
  }
  for (const SpeciesSettings& species : settings.species) {
    const auto p = species.non_cold;
    if (p && acts(species.density_switch, a, settings, has_particles(species, settings))) {
      add(fmt::format("d_ncdm[{}]", *p), background.non_cold_density(*p, a), background.non_cold_pressure(*p, a));
    }
  }
  return all;
}

bool has_linear_chi(double a, const Settings& settings) {
  const bool particles = std::ranges::any_of(settings.species, [&](const SpeciesSettings& species) {
    return species.non_cold && has_particles(species, settings);
  });
  return settings.linear.radiation && acts(settings.linear.chi_switch, a, settings, particles);
}

/// delta rho in Poisson gauge for GR, and in N-body gauge for Newton.
std::vector<double> density_transfer(const Epoch& now, const std::vector<Component>& components, Gravity gravity) {
  const auto k = now.wavenumbers();
  const auto eta_rate = now.rate("eta_prime");
  const auto h_rate = now.rate("h_prime");
  std::vector<double> sum(k.size());
  for (const auto& [column, density, pressure] : components) {
    const auto contrast = now.column(column);
    for (std::size_t row = 0; row < k.size(); ++row) {
      // By how much ln a is less on the slices of the run than on the synchronous ones.
      const double lag = gravity == Gravity::newton
                             ? eta_rate[row] / now.slowing
                             : -now.hubble * (3 * eta_rate[row] + h_rate[row] / 2) / (k[row] * k[row]);
      sum[row] += density * contrast[row] + 3 * (density + pressure) * lag;
    }
  }
  return sum;
}

/// Adds (H_T'' + H H_T') / k^2 with H_T = 3 (eta + eta' / R), by which the force in N-body gauge is not Newton's.
void add_gauge_force(const Epoch& now, const ClassResults& results, const Settings& settings,
                     std::vector<double>& chi) {
  constexpr double step = 0.005;
  constexpr std::array<double, 5> first{1, -8, 0, 8, -1};       // a d/da, times 12 step
  constexpr std::array<double, 5> second{-1, 16, -30, 16, -1};  // a^2 d^2/da^2, times 12 step^2
  const auto k = now.wavenumbers();
  for (int j = 0; j < 5; ++j) {
    const Epoch then(results, settings, now.a * (1 + step * (j - 2)));
    const double d1 = first[j] / (12 * step);
    const double d2 = second[j] / (12 * step * step);
    const double weight =
        (j == 2 ? 1 : 0) + d1 + ((3 * now.hubble - now.slowing) * d1 + now.hubble * d2) / then.slowing;
    const auto eta_rate = then.rate("eta_prime");
    for (std::size_t row = 0; row < k.size(); ++row) {
      chi[row] += 3 * now.hubble * weight * eta_rate[row] / (k[row] * k[row]);
    }
  }
}

std::vector<double> chi_transfer(const Epoch& now, const ClassResults& results, const Settings& settings) {
  constexpr double last_differentiable = 0.99;  // CLASS ends at a = 1
  auto chi = now.column("phi");
  std::ranges::transform(chi, now.column("psi"), chi.begin(), std::minus{});
  if (settings.gravity == Gravity::newton && now.a < last_differentiable) add_gauge_force(now, results, settings, chi);
  return chi;
}

}  // namespace

LinearSpecies::LinearSpecies(Settings settings, std::shared_ptr<const ClassResults> from_class)
    : settings_(std::move(settings)), from_class_(std::move(from_class)) {
  if (!settings_.linear.any()) return;
  const double redshift = settings_.initial_redshift;
  const Table table = from_class_->table_at(redshift);
  TableReport report;
  check_wavenumbers(table, table.columns.front(), settings_, report);
  if (!report.errors.empty()) throw InputError("the table from CLASS " + report.errors.front());
  static_cast<void>(at(1 / (1 + redshift)));  // finds a missing column before the run
}

LinearAmplitude LinearSpecies::initial_curvature() const {
  const Epoch start(*from_class_, settings_, 1 / (1 + settings_.initial_redshift));
  const auto k = start.wavenumbers();
  auto curvature = start.column("phi");
  for (std::size_t row = 0; row < k.size(); ++row) curvature[row] *= k[row] * k[row];
  return start.amplitude(curvature);
}

LinearSources LinearSpecies::at(double a) const {
  if (!settings_.linear.any()) return {};
  const auto components = components_at(a, settings_, from_class_->background());
  const Epoch now(*from_class_, settings_, a);
  LinearSources sources;
  if (!components.empty()) sources.density = now.amplitude(density_transfer(now, components, settings_.gravity));
  for (const Component& component : components) sources.mean_density += component.density;
  // gevolution's last spectrum of the linear fields is still relative to the fluid.
  if (settings_.linear.fluid && !acts(0, a, settings_))
    sources.mean_density += from_class_->background().fluid_density(a);
  if (has_linear_chi(a, settings_)) sources.chi = now.amplitude(chi_transfer(now, *from_class_, settings_));
  return sources;
}

}  // namespace lapse
