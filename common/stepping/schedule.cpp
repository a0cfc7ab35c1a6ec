#include "common/stepping/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "common/stepping/bullfrog.hpp"
#include "common/stepping/leapfrog.hpp"
#include "common/stepping/second_order.hpp"

namespace lapse {
namespace {

/// Of all kinds of output, descending.
std::vector<double> output_redshifts(const OutputSettings& output) {
  std::vector<double> all = output.snapshot_redshifts;
  all.insert(all.end(), output.spectrum_redshifts.begin(), output.spectrum_redshifts.end());
  for (const ConeSettings& cone : output.cones) all.push_back(cone.redshift);
  std::sort(all.rbegin(), all.rend());
  return all;
}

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
  const double a =
      background.advance(scale_factor_at(settings.initial_redshift), restart.cycle < 0 ? 0 : -restart.dtau);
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
    cycle.kick_relaxed = cycle.a > scale_factor_at(relaxation_redshift);
    cycle.drift_relaxed = cycle.a_drift > scale_factor_at(relaxation_redshift);
  }
}

}  // namespace

std::unique_ptr<Integrator> make_integrator(const Settings& settings, const Background& background) {
  std::vector<double> redshifts = output_redshifts(settings.output);
  if (settings.bullfrog_steps == 0) return std::make_unique<Leapfrog>(settings, background, redshifts);
  std::erase_if(redshifts, [&](double redshift) { return redshift > settings.initial_redshift; });
  return std::make_unique<BullFrog>(settings, background, redshifts);
}

std::vector<Cycle> make_schedule(const Settings& settings, const Background& background, const Integrator& integrator) {
  std::vector<Cycle> cycles = integrator.cycles();
  mark_outputs(cycles, settings, background);
  for (std::size_t c = 0; c < cycles.size(); ++c) {
    mark_sources(cycles[c], settings, background);
    if (c > 0) cycles[c].acceleration = mean_acceleration(cycles[c - 1], cycles[c]);
  }
  mark_relaxation(cycles, settings.relaxation_redshift);
  if (settings.scheme == Scheme::accurate) {
    mark_second_order(cycles, settings, background);
  } else if (settings.gravity == Gravity::newton) {
    mark_newtonian_stress(cycles, settings);
  }
  return cycles;
}

}  // namespace lapse
