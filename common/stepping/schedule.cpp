#include "common/stepping/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/core/errors.hpp"
#include "common/core/numerics.hpp"
#include "common/stepping/bullfrog.hpp"

namespace lapse {
namespace {

double scale_factor(double redshift) { return 1 / (1 + redshift); }

/// Whether an output at `redshift` is due once the scale factor is `a`.
bool is_reached(double redshift, double a, OutputTiming timing) {
  return timing == OutputTiming::exact ? a >= scale_factor(redshift) : 1 / a < 1 + redshift;
}

/// Of all kinds of output, descending.
std::vector<double> output_redshifts(const OutputSettings& output) {
  std::vector<double> all = output.snapshot_redshifts;
  all.insert(all.end(), output.spectrum_redshifts.begin(), output.spectrum_redshifts.end());
  for (const ConeSettings& cone : output.cones) all.push_back(cone.redshift);
  std::sort(all.rbegin(), all.rend());
  return all;
}

/// Lays the cycles end to end.
class LeapfrogSteps {
 public:
  LeapfrogSteps(const Settings& settings, const Background& background) : settings_(settings), background_(background) {
    const double a = scale_factor(settings.initial_redshift);
    const RestartSettings& restart = settings.initial.restart;
    append(a, restart.tau > 0 ? restart.tau : background.conformal_time(a), restart.dtau);
  }

  /// Full steps, to the first cycle past `redshift`.
  void pass(double redshift) {
    while (!is_reached(redshift, now(), OutputTiming::gevolution)) step_by(full_step(now()));
  }

  /// As many steps as it takes to reach `redshift`, all shortened by one factor so that the last ends on it.
  void land_on(double redshift) {
    const double target = scale_factor(redshift);
    if (now() >= target) return;
    const Index steps = full_steps_to(target);
    const double factor = shortening(steps, target);
    for (Index step = 1; step < steps; ++step) step_by(factor * full_step(now()));
    step_to(target, background_.conformal_interval(now(), target));
  }

  [[nodiscard]] std::vector<Cycle> cycles() && { return std::move(cycles_); }

 private:
  [[nodiscard]] double now() const { return cycles_.back().a; }

  [[nodiscard]] double full_step(double a) const {
    return std::min(settings_.courant_factor / static_cast<double>(settings_.n),
                    settings_.time_step_limit / background_.hubble(a));
  }

  [[nodiscard]] double advance(double a, double dtau) const {
    return background_.advance(background_.advance(a, dtau / 2), dtau / 2);
  }

  [[nodiscard]] Index full_steps_to(double target) const {
    Index steps = 0;
    for (double a = now(); a < target; a = advance(a, full_step(a))) check_count(std::ssize(cycles_) + ++steps);
    return steps;
  }

  /// It errs on the short side, and the last step makes up the difference.
  [[nodiscard]] double shortening(Index steps, double target) const {
    const auto falls_short = [&](double factor) {
      double a = now();
      for (Index step = 0; step < steps; ++step) a = advance(a, factor * full_step(a));
      return a < target;
    };
    return bisect(falls_short, 0, 1, 1e-14);
  }

  void step_by(double dtau) { step_to(advance(now(), dtau), dtau); }

  void step_to(double a, double dtau) {
    Cycle& last = cycles_.back();
    last.dtau = dtau;
    last.a_drift = background_.advance(last.a, dtau / 2);
    append(a, last.tau + dtau, dtau);
  }

  void append(double a, double tau, double dtau_old) {
    Cycle cycle;
    cycle.number = settings_.initial.restart.cycle + 1 + std::ssize(cycles_);
    cycle.a = cycle.a_drift = a;
    cycle.hubble = background_.hubble(a);
    cycle.tau = tau;
    cycle.dtau_old = dtau_old;
    cycle.lag = {dtau_old / 2};
    check_count(std::ssize(cycles_) + 1);
    if (!std::isfinite(cycle.hubble)) refuse(fmt::format("the expansion diverges in cycle {}; lower", cycle.number));
    cycles_.push_back(cycle);
  }

  void check_count(Index cycles) const {
    if (cycles > max_cycles) refuse(fmt::format("the run would take more than {} cycles; raise", max_cycles));
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("Courant factor, time step limit: {} them from {} and {}", cause,
                                 settings_.courant_factor, settings_.time_step_limit));
  }

  const Settings& settings_;
  const Background& background_;
  std::vector<Cycle> cycles_;
};

/// The redshifts after `served` that are due at `a`.
Due due_after(Due served, const std::vector<double>& redshifts, double a, OutputTiming timing) {
  Due due{served.end, served.end};
  while (due.end < std::ssize(redshifts) && is_reached(redshifts[due.end], a, timing)) ++due.end;
  return due;
}

/// The outputs that a run from disk leaves out, which keep their numbers.
Due served_before(const std::vector<double>& redshifts, const Settings& settings, const Background& background) {
  if (settings.initial.generator != GeneratorKind::from_disk) return {};
  const RestartSettings& restart = settings.initial.restart;
  // gevolution has served what was due in the cycle before its checkpoint, and no more.
  const double a = background.advance(scale_factor(settings.initial_redshift), restart.cycle < 0 ? 0 : -restart.dtau);
  return due_after({}, redshifts, a * (1 - 1e-15), OutputTiming::gevolution);
}

void mark_outputs(std::vector<Cycle>& cycles, const Settings& settings, const Background& background) {
  const OutputSettings& output = settings.output;
  const OutputTiming timing = settings.bullfrog_steps > 0 ? OutputTiming::exact : output.timing;
  Due snapshots = served_before(output.snapshot_redshifts, settings, background);
  Due spectra = served_before(output.spectrum_redshifts, settings, background);
  Due checkpoints = due_after({}, settings.checkpoints.redshifts, cycles[0].a, timing);
  for (std::size_t c = 0; c < cycles.size(); ++c) {
    Cycle& cycle = cycles[c];
    cycle.snapshots = snapshots = due_after(snapshots, output.snapshot_redshifts, cycle.a, timing);
    cycle.spectra = spectra = due_after(spectra, output.spectrum_redshifts, cycle.a, timing);
    if (c == 0) continue;
    cycles[c - 1].spectra_ahead = timing == OutputTiming::gevolution && spectra.any();
    cycles[c - 1].checkpoints = checkpoints = due_after(checkpoints, settings.checkpoints.redshifts, cycle.a, timing);
  }
}

void mark_sources(Cycle& cycle, const Settings& settings, const Background& background) {
  const double a = cycle.a;
  cycle.sources = {SpeciesSet::none(), SpeciesSet::none(), SpeciesSet::none()};
  cycle.mean_density = settings.cosmology.cold();
  for (int s = 0; s < std::ssize(settings.species); ++s) {
    const SpeciesSettings& species = settings.species[s];
    const auto enters = [&](double redshift) { return !species.non_cold || !is_above(redshift, a); };
    const bool dense = enters(species.density_switch) && has_particles(species, settings);
    if (dense) cycle.sources.density.add(s);
    if (enters(species.momentum_switch)) cycle.sources.momentum.add(s);
    if (enters(settings.linear.chi_switch)) cycle.sources.stress.add(s);
    if (!species.non_cold) continue;
    (dense ? cycle.mean_density : cycle.smooth_density) += background.non_cold_density(*species.non_cold, cycle.a);
  }
  cycle.feels_chi =
      settings.gravity == Gravity::newton && settings.linear.any() && is_above(settings.linear.chi_switch, a);
}

/// The change of a' over the integral of a, by Simpson's rule.
double mean_acceleration(const Cycle& from, const Cycle& to) {
  return (to.a * to.hubble - from.a * from.hubble) / (from.dtau * (from.a + 4 * from.a_drift + to.a) / 6);
}

bool needs_stress(const std::set<Output>& outputs) {
  return outputs.contains(Output::chi) || outputs.contains(Output::B) || outputs.contains(Output::hij);
}

/// Newtonian particles feel chi only with linear species, and never B, so these are mostly found for output alone.
void mark_newtonian_stress(std::vector<Cycle>& cycles, const Settings& settings) {
  const OutputSettings& output = settings.output;
  // Whatever the redshifts, since a resumed run may add some.
  const bool writes_b = output.snapshots.contains(Output::B) || output.spectra.contains(Output::B);
  const bool always = (writes_b && settings.vector_method == VectorMethod::parabolic) || settings.tensor_evolution ||
                      std::ranges::any_of(output.cones, needs_stress, &ConeSettings::outputs);
  for (Cycle& cycle : cycles) {
    cycle.stress = always || cycle.feels_chi || (cycle.snapshots.any() && needs_stress(output.snapshots)) ||
                   ((cycle.spectra.any() || cycle.spectra_ahead) && needs_stress(output.spectra));
  }
}

void mark_relaxation(std::vector<Cycle>& cycles, double relaxation_redshift) {
  for (Cycle& cycle : cycles) {
    cycle.kick_relaxed = cycle.a > scale_factor(relaxation_redshift);
    cycle.drift_relaxed = cycle.a_drift > scale_factor(relaxation_redshift);
  }
}

std::vector<Cycle> lay_cycles(const Settings& settings, const Background& background) {
  std::vector<double> redshifts = output_redshifts(settings.output);
  if (settings.bullfrog_steps > 0) {
    std::erase_if(redshifts, [&](double redshift) { return redshift > settings.initial_redshift; });
    return bullfrog_cycles(settings, background, redshifts);
  }
  LeapfrogSteps leapfrog(settings, background);
  for (const double redshift : redshifts) {
    settings.output.timing == OutputTiming::exact ? leapfrog.land_on(redshift) : leapfrog.pass(redshift);
  }
  return std::move(leapfrog).cycles();
}

}  // namespace

std::vector<Cycle> make_schedule(const Settings& settings, const Background& background) {
  std::vector<Cycle> cycles = lay_cycles(settings, background);
  mark_outputs(cycles, settings, background);
  for (std::size_t c = 0; c < cycles.size(); ++c) {
    mark_sources(cycles[c], settings, background);
    if (c > 0) cycles[c].acceleration = mean_acceleration(cycles[c - 1], cycles[c]);
  }
  mark_relaxation(cycles, settings.relaxation_redshift);
  if (settings.gravity == Gravity::newton) mark_newtonian_stress(cycles, settings);
  return cycles;
}

}  // namespace lapse
