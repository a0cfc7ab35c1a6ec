#include "common/stepping/second_order.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/stepping/leapfrog.hpp"

namespace lapse {
namespace {

SecondOrder& weights_of(Cycle& cycle) {
  return cycle.second_order ? *cycle.second_order : cycle.second_order.emplace();
}

bool writes(const Settings& settings, Output name) {
  return settings.output.snapshots.contains(name) || settings.output.spectra.contains(name);
}

bool cones_read_b(const Settings& settings) {
  return std::ranges::any_of(settings.output.cones,
                             [](const ConeSettings& cone) { return cone.outputs.contains(Output::B); });
}

bool writes_parabolic_b(const Settings& settings) {
  return settings.vector_method == VectorMethod::parabolic && (writes(settings, Output::B) || cones_read_b(settings));
}

bool has_non_cold_particles(const Settings& settings) {
  return std::ranges::any_of(settings.species,
                             [&](const auto& one) { return one.non_cold && has_particles(one, settings); });
}

/// Cold matter's stress is of second order in the perturbations, and changes slowly.
bool has_first_order_stress(const Settings& settings) {
  return has_non_cold_particles(settings) || !settings.extensions.empty();
}

bool writes_files(const Cycle& cycle) { return cycle.snapshots.any() || cycle.spectra.any() || cycle.spectra_ahead; }

/// The rate of phi is a difference over `span`, which ends at the last solve. After a short step the span shrinks only
/// by that step, since a difference over it alone would be noise, which the next long step would extrapolate.
void mark_phi_weights(std::vector<Cycle>& cycles) {
  double span = 0;
  for (Cycle& cycle : cycles) {
    const double h = cycle.dtau_old;
    if (h == 0) continue;
    const double new_span = std::max(h, span - h);
    weights_of(cycle).dtau_implicit = span == 0 ? h : h * (h + span) / (2 * h + span);
    weights_of(cycle).rate_gain = (2 * h + span - new_span) / (h * (h + span));
    span = new_span;
  }
}

/// V is taken to be linear in time between two solves, while a^2 is integrated by Simpson's rule in each step. That is
/// exact for the constant stress of linear growth, however far apart the solves are.
void mark_b_weights(Cycle& from, Cycle& to) {
  const double length = to.tau - from.tau;
  for (const Cycle* step = &from; step != &to; ++step) {
    const auto add = [&](double a, double t, double weight) {
      const double share = (step->tau - from.tau + t) / length;
      weights_of(from).b_ahead += weight * step->dtau * a * a * (1 - share);
      weights_of(to).b_behind += weight * step->dtau * a * a * share;
    };
    add(step->a, 0, 1.0 / 6);
    add(step->a_drift, step->dtau / 2, 2.0 / 3);
    add((step + 1)->a, step->dtau, 1.0 / 6);
  }
}

/// For the longest wave, chi / phi goes as the share of radiation times (H / k)^2. docs/running.md has the
/// measurements.
bool has_strong_linear_chi(const Cycle& cycle) { return cycle.hubble * cycle.hubble / cycle.a > 25; }

/// Between two solves chi and b act by the trapezoidal rule: at the solves alone, or in each cycle.
void mark_impulses(Cycle& from, Cycle& to, bool follows_linear_chi) {
  for (Cycle* begin = &from; begin != &to;) {
    Cycle* end = follows_linear_chi ? begin + 1 : &to;
    weights_of(*begin).dtau_chi_and_b += (end->tau - begin->tau) / 2;
    weights_of(*end).dtau_chi_and_b = (end->tau - begin->tau) / 2;
    weights_of(*end).follows_linear_chi = follows_linear_chi;
    begin = end;
  }
}

void mark_solves(std::vector<Cycle>& cycles, const Settings& settings, Index interval) {
  const OutputSettings& output = settings.output;
  const bool always = settings.gravity == Gravity::general_relativity || writes_parabolic_b(settings) ||
                      !continuous_user_of_stress(settings).empty();
  const bool has_fast_particles = has_non_cold_particles(settings);
  Cycle* last = nullptr;
  for (Cycle& cycle : cycles) {
    const bool due = last == nullptr || writes_files(cycle) || &cycle == &cycles.back() ||
                     (interval > 0 && &cycle - last >= interval);
    cycle.stress = (due && always) || (cycle.snapshots.any() && needs_stress(output.snapshots)) ||
                   ((cycle.spectra.any() || cycle.spectra_ahead) && needs_stress(output.spectra));
    // Substeps leave a lag of their own, which the cones do not know.
    weights_of(cycle).synchronised = due || has_fast_particles;
    if (weights_of(cycle).synchronised) weights_of(cycle).closing_kick = std::exchange(cycle.lag.dtau, 0);
    weights_of(cycle).output_reads_b = writes_parabolic_b(settings) && (writes_files(cycle) || cones_read_b(settings));
    if (!due) continue;
    if (last != nullptr) {
      if (always && cycle.tau > last->tau) mark_b_weights(*last, cycle);
      mark_impulses(*last, cycle, settings.linear.any() && (interval == 1 || has_strong_linear_chi(*last)));
    }
    last = &cycle;
  }
}

}  // namespace

Index metric_interval(const Settings& settings, const Background& background) {
  if (settings.scheme == Scheme::gevolution || !continuous_user_of_stress(settings).empty()) return 1;
  if (settings.metric_interval > 0) return settings.metric_interval;
  const bool parabolic_b = writes_parabolic_b(settings);
  if (settings.gravity == Gravity::newton && !parabolic_b) return 0;
  if (has_first_order_stress(settings)) return 1;

  // docs/running.md has the measurements behind these numbers. Steps are in Hubble times.
  const double hubble = background.hubble(scale_factor_at(settings.initial_redshift));
  const double longest_step = hubble * full_step(settings, hubble);
  if (parabolic_b) return longest_step < 0.1 ? 2 : 1;
  const bool reaches_horizon = hubble > std::numbers::pi;  // the longest wave has k < 2 H at the start
  const double at_stock_step = reaches_horizon ? 4 : 8;
  return static_cast<Index>(std::clamp(at_stock_step * 0.04 / longest_step + 1e-6, 1.0, at_stock_step));
}

void mark_second_order(std::vector<Cycle>& cycles, const Settings& settings, const Background& background) {
  SpeciesSet slow = SpeciesSet::none();
  for (int s = 0; s < std::ssize(settings.species); ++s) {
    if (!settings.species[s].non_cold) slow.add(s);
  }
  const Index interval = metric_interval(settings, background);
  const bool extrapolates_chi =
      settings.gravity == Gravity::general_relativity && interval == 1 && has_first_order_stress(settings);
  // An extension's chi may be as large as phi.
  const bool chi_in_each_kick = extrapolates_chi && !settings.extensions.empty();
  for (Cycle& cycle : cycles)
    cycle.second_order =
        SecondOrder{.extrapolates_chi = extrapolates_chi, .chi_in_each_kick = chi_in_each_kick, .slow = slow};
  mark_phi_weights(cycles);
  mark_solves(cycles, settings, interval);
}

}  // namespace lapse
