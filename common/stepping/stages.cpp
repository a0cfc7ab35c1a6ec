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

void checked_move(Dynamics& backend, const Cycle& cycle, int species, const Move& move) {
  if (!backend.move(species, move).finite) stop_at(cycle, "a particle's position or momentum");
}

/// One call where both halves see the same part of the metric.
void kick_and_drift(Dynamics& backend, const Cycle& cycle, int species, Move move, bool drift_relaxed) {
  move.relaxed = cycle.kick_relaxed;
  move.feels_chi = cycle.feels_chi;
  if (move.relaxed == drift_relaxed) return checked_move(backend, cycle, species, move);
  const double dtau_drift = std::exchange(move.dtau_drift, 0);
  checked_move(backend, cycle, species, move);
  checked_move(backend, cycle, species, {move.a_kick, 0, move.a_drift, dtau_drift, drift_relaxed});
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
          .anisotropic_expansion = settings.anisotropic_expansion};
}

MetricReport solve_metric(Dynamics& backend, const Cycle& cycle, const LinearSources& linear) {
  MetricReport report = backend.solve_metric({.a = cycle.a,
                                              .hubble = cycle.hubble,
                                              .dtau_old = cycle.dtau_old,
                                              .mean_density = cycle.mean_density,
                                              .stress = cycle.stress,
                                              .sources = cycle.sources,
                                              .linear_density = linear.density,
                                              .linear_chi = linear.chi,
                                              .acceleration = cycle.acceleration});
  if (report.non_finite) stop_at(cycle, *report.non_finite);
  return report;
}

void move_particles(Dynamics& backend, const Cycle& cycle, int species) {
  if (cycle.prescribed) return checked_move(backend, cycle, species, *cycle.prescribed);
  if (cycle.dtau == 0) return;
  kick_and_drift(backend, cycle, species, {cycle.a, (cycle.dtau_old + cycle.dtau) / 2, cycle.a_drift, cycle.dtau},
                 cycle.drift_relaxed);
}

double largest_speed(Dynamics& backend, int species, Gravity gravity, double a) {
  const auto stage = backend.clock().time("kick and drift");
  const double q = backend.largest_momentum(species);
  return q / (gravity == Gravity::newton ? a : std::hypot(q, a));
}

double move_in_substeps(Dynamics& backend, const Cycle& cycle, int species, double speed, const Settings& settings,
                        const Background& background) {
  if (cycle.dtau == 0) return speed;
  const double count =
      std::max(1.0, std::ceil(cycle.dtau * speed * static_cast<double>(settings.n) / settings.move_limit));
  if (!(count <= max_cycles)) {
    throw CollectiveError(fmt::format("cycle {}: '{}' would take {:g} substeps; raise the move limit", cycle.number,
                                      settings.species[species].tag, count));
  }
  Move move{.dtau_kick = (cycle.dtau_old + cycle.dtau) / (2 * count), .dtau_drift = cycle.dtau / count};
  for (int substep = 0; substep < count; ++substep) {
    move.a_kick = substep == 0 ? cycle.a : background.advance(move.a_drift, move.dtau_drift / 2);
    move.a_drift = background.advance(move.a_kick, move.dtau_drift / 2);
    kick_and_drift(backend, cycle, species, move, true);
  }
  return largest_speed(backend, species, settings.gravity, move.a_kick);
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
