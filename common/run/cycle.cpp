#include "common/run/cycle.hpp"

#include <algorithm>

#include "common/initial/phases.hpp"
#include "common/run/extension_host.hpp"

namespace lapse {
namespace {

LinearSources linear_sources(const Plan& plan, Backend& backend, const Cycle& cycle) {
  if (!plan.linear) return {};
  const auto stage = backend.clock().time("linear species");
  return plan.linear->at(cycle.a);
}

}  // namespace

RunState start_afresh(const Plan& plan, Backend& backend) {
  plan.generator->realise(backend);
  if (plan.linear) give_phases(backend, plan.settings, plan.linear->initial_curvature());
  const ExtensionHost extensions(plan, backend);
  extensions.make_fields();
  extensions.start(plan.cycles[0]);
  RunState state;
  for (int s = 0; s < std::ssize(plan.settings.species); ++s) {
    state.motions.push_back(plan.integrator->start(backend, s));
  }
  return state;
}

const Cycle& run_cycle(const Plan& plan, Backend& backend, Recorder& record, RunState& state) {
  const Cycle& cycle = plan.cycles[state.next++];
  const OutputSettings& output = plan.settings.output;
  const ExtensionHost extensions(plan, backend);
  backend.set_shear(state.anisotropy.h);
  if (output.snapshots.contains(Output::v) || output.spectra.contains(Output::v)) {
    track_velocity(backend, cycle.a, plan.cycles[std::max<Index>(state.next - 2, 0)].a, plan.settings);
  }
  const LinearSources linear = linear_sources(plan, backend, cycle);
  extensions.add_sources(cycle);
  const MetricReport metric = solve_metric(backend, cycle, linear);
  extensions.prepare_output(cycle);
  record.background(cycle, metric);
  record.cones().record(cycle);
  record.snapshots(cycle);
  record.spectra(cycle, linear);
  extensions.advance(cycle);
  for (int s = 0; s < std::ssize(state.motions); ++s) plan.integrator->move(backend, cycle, s, state.motions[s]);
  state.anisotropy.advance(cycle, metric.mean_stress);
  return cycle;
}

}  // namespace lapse
