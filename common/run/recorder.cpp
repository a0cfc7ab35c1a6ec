#include "common/run/recorder.hpp"

#include <algorithm>
#include <utility>

#include "common/output/requested_spectra.hpp"
#include "common/output/snapshots.hpp"
#include "common/output/theory.hpp"
#include "common/run/extension_host.hpp"

namespace lapse {

Recorder::Recorder(const Plan& plan, Backend& backend, int slabs, RunState& state)
    : plan_(plan),
      backend_(backend),
      slabs_(slabs),
      state_(state),
      species_(plan.generator->species()),
      table_(plan.settings, plan.cycles[state.next].number, backend.comm()),
      cones_(plan.settings, plan.background, species_, plan.cycles, state.next, plan.cycles[state.next].number > 0,
             backend) {
  write_used_settings(plan.settings, backend.comm());
  write_linear_theory(plan.settings, plan.background, plan.class_results, backend.comm());
}

void Recorder::background(const Cycle& cycle, const MetricReport& metric) {
  const bool relativistic = plan_.settings.gravity == Gravity::general_relativity;
  table_.append({.cycle = cycle.number,
                 .tau = cycle.tau,
                 .a = cycle.a,
                 .relative_hubble = cycle.hubble / plan_.background.hubble(1),
                 .mean_phi = metric.mean_phi,
                 .mean_density = relativistic ? metric.mean_density + cycle.smooth_density : 0,
                 .shear = state_.anisotropy.h});
}

void Recorder::snapshots(const Cycle& cycle) {
  const Settings& settings = plan_.settings;
  for (int number = cycle.snapshots.begin; number < cycle.snapshots.end; ++number) {
    const auto stage = backend_.clock().time_whole("snapshots");
    double redshift = settings.output.snapshot_redshifts[number];
    if (settings.output.timing == OutputTiming::exact) redshift = std::min(redshift, settings.initial_redshift);
    write_snapshot(backend_, settings, species_, slabs_, {number, redshift, cycle.a, cycle.hubble, cycle.lag});
    ExtensionHost(plan_, backend_).write_snapshot(number, cycle.a);
  }
}

void Recorder::spectra(const Cycle& cycle, const LinearSources& linear) {
  if (!cycle.spectra.any() && !cycle.spectra_ahead) return;
  const auto stage = backend_.clock().time_whole("spectra");
  const OutputSettings& output = plan_.settings.output;
  const SpeciesSet linear_species =
      plan_.settings.linear.radiation ? SpeciesSet{~cycle.sources.density.bits} : SpeciesSet::none();
  Spectra present = measure_spectra(backend_, plan_.settings, plan_.background, cycle.a, linear, linear_species);
  ExtensionHost(plan_, backend_).add_spectra(present);
  std::optional<Spectra>& earlier = state_.earlier_spectra;
  for (int number = cycle.spectra.begin; number < cycle.spectra.end; ++number) {
    const double redshift = output.spectrum_redshifts[number];
    write_spectra(earlier ? interpolate(*earlier, present, redshift) : present, output, number, backend_.comm());
  }
  earlier = cycle.spectra_ahead ? std::optional(std::move(present)) : std::nullopt;
}

}  // namespace lapse
