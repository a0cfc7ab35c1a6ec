#include "common/stepping/stages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/numerics.hpp"

namespace lapse {
namespace {

[[noreturn]] void stop_at(const Cycle& cycle, std::string_view name) {
  throw CollectiveError(fmt::format("cycle {} (z = {:.6g}): {} is not finite", cycle.number, cycle.redshift(), name));
}

MetricReport checked(const Cycle& cycle, MetricReport report) {
  if (report.non_finite) stop_at(cycle, *report.non_finite);
  return report;
}

MetricStep first_order_step(const Cycle& cycle, const LinearSources& linear) {
  return {.a = cycle.a,
          .hubble = cycle.hubble,
          .dtau_old = cycle.dtau_old,
          .mean_density = cycle.mean_density,
          .stress = cycle.stress,
          .sources = cycle.sources,
          .linear_density = linear.density,
          .linear_chi = linear.chi,
          .acceleration = cycle.acceleration};
}

PhiStep phi_step(const Cycle& cycle, const SecondOrder& weights, const LinearSources& linear) {
  return {.a = cycle.a,
          .hubble = cycle.hubble,
          .dtau_implicit = weights.dtau_implicit,
          .rate_gain = weights.rate_gain,
          .mean_density = cycle.mean_density,
          .species = cycle.sources.density,
          .slow = weights.slow,
          .linear_density = linear.density};
}

LinearAmplitude difference(const LinearAmplitude& now, const LinearAmplitude& before) {
  if (!before) return now;
  return [&](double k) { return (now ? now(k) : 0) - before(k); };
}

/// dD/dtau for the growth factor D = E integral of da / (a E)^3 of matter and Lambda, up to a constant.
double growth_rate(const Cosmology& cosmology, double a) {
  const double matter = cosmology.matter();
  const auto a_e = [&](double at) { return std::sqrt(matter / at + (1 - matter) * at * at); };
  const double integral = integrate([&](double s) { return 2 * s * std::pow(a_e(s * s), -3); }, 0, std::sqrt(a));
  return (1 - 1.5 * matter * integral * a_e(a) / (a * a)) / a_e(a);
}

}  // namespace

Model make_model(const Settings& settings, const Background& background) {
  return {.n = settings.n,
          .four_pi_g = background.four_pi_g(),
          .gravity = settings.gravity,
          .vector_method = settings.vector_method,
          .gradient_order = settings.gradient_order,
          .stress_weights = settings.stress_weights,
          .tensor_evolution = settings.tensor_evolution,
          .anisotropic_expansion = settings.anisotropic_expansion,
          .scheme = settings.scheme,
          .mass_assignment = settings.mass_assignment};
}

MetricReport solve_metric(Dynamics& backend, const Cycle& cycle, const LinearSources& linear,
                          const LinearAmplitude& earlier_chi, const SolveHooks& hooks) {
  if (!cycle.second_order) {
    hooks.add_sources();
    return checked(cycle, backend.solve_metric(first_order_step(cycle, linear)));
  }
  const SecondOrder& weights = *cycle.second_order;
  const LinearAmplitude chi_change = weights.follows_linear_chi ? difference(linear.chi, earlier_chi) : nullptr;
  if (cycle.dtau_old > 0) backend.predict_metric(cycle.dtau_old, chi_change);
  hooks.add_sources();
  MetricReport report = checked(cycle, backend.solve_phi(phi_step(cycle, weights, linear)));
  if (weights.synchronised) hooks.synchronise();
  if (!cycle.stress) return report;

  const double b_weight = weights.b_behind + (weights.output_reads_b ? 0 : weights.b_ahead);
  const StressStep step{
      cycle.a,    cycle.hubble,   cycle.sources,      b_weight,
      linear.chi, cycle.dtau_old, cycle.acceleration, weights.extrapolates_chi ? weights.rate_gain : 0};
  report.mean_stress = checked(cycle, backend.solve_stress(step)).mean_stress;
  return report;
}

// Solving again costs less memory than keeping the rate of b through the output.
void finish_b(Dynamics& backend, const Cycle& cycle, const LinearSources& linear) {
  const std::optional<SecondOrder>& weights = cycle.second_order;
  if (!weights || !weights->output_reads_b || weights->b_ahead == 0) return;
  checked(cycle, backend.solve_stress({cycle.a, cycle.hubble, cycle.sources, weights->b_ahead, linear.chi}));
}

void checked_move(Dynamics& backend, const Cycle& cycle, int species, const Move& move) {
  if (!backend.move(species, move).finite) stop_at(cycle, "a particle's position or momentum");
}

void track_velocity(Dynamics& backend, double a, double a_old, const Settings& settings) {
  SpeciesSet cold = SpeciesSet::none();
  for (int s = 0; s < std::ssize(settings.species); ++s) {
    if (!settings.species[s].non_cold) cold.add(s);
  }
  backend.update_velocity(a, cold, growth_rate(settings.cosmology, a) / growth_rate(settings.cosmology, a_old));
}

void Anisotropy::advance(const Cycle& cycle, const Symmetric& mean_stress) {
  const double m = (cycle.dtau + cycle.dtau_old) / 2;
  for (int i = 0; i < 6; ++i) {
    rate[i] = ((1 - cycle.hubble * m) * rate[i] + 2 * m * mean_stress[i]) / (1 + cycle.hubble * m);
    h[i] += cycle.dtau * rate[i];
  }
}

}  // namespace lapse
