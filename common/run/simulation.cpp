#include "common/run/simulation.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "common/initial/phases.hpp"
#include "common/output/tables.hpp"
#include "common/output/theory.hpp"

namespace lapse {

const Cycle& Simulation::step() {
  assert(cycles_left() > 0);
  const Cycle& cycle = plan_.cycles[state_.next];
  const Cycle& previous = plan_.cycles[std::max<Index>(state_.next - 1, 0)];

  backend_.set_shear(state_.anisotropy.h);
  if (!cycle.second_order) update_velocity(cycle, previous);
  const LinearSources linear = linear_sources(cycle);
  const LinearAmplitude earlier_chi = cycle.second_order ? linear_sources(previous).chi : nullptr;
  const SolveHooks hooks{[&] { extensions_.add_sources(cycle); }, [&] { synchronise(cycle); }};
  const MetricReport metric = solve_metric(backend_, cycle, linear, earlier_chi, hooks);
  if (cycle.second_order) update_velocity(cycle, previous);

  extensions_.prepare_output(cycle);
  write_output({cycle, metric, linear, state_.anisotropy.h});
  finish_b(backend_, cycle, linear);

  extensions_.advance(cycle);
  for (int s = 0; s < std::ssize(state_.motions); ++s) plan_.integrator->move(backend_, cycle, s, state_.motions[s]);
  state_.anisotropy.advance(cycle, metric.mean_stress);
  ++state_.next;
  return cycle;
}

RunState start_afresh(const Plan& plan, Backend& backend) {
  plan.generator->realise(backend);
  if (plan.linear) give_phases(backend, plan.settings, plan.linear->initial_curvature());
  const ExtensionHost extensions(plan, backend);
  extensions.make_fields();
  extensions.start(plan.cycles[0]);
  RunState state;
  for (int s = 0; s < std::ssize(plan.settings.species); ++s)
    state.motions.push_back(plan.integrator->start(backend, s));
  return state;
}

Simulation::Simulation(const Plan& plan, Backend& backend, RunState state, int slabs, const Warn& warn)
    : plan_(plan),
      backend_(backend),
      state_(std::move(state)),
      extensions_(plan, backend),
      writers_(plan.writers(slabs)) {
  assert(state_.motions.size() == plan.settings.species.size());
  const OutputState saved = std::exchange(state_.output, {});
  for (const auto& writer : writers_) {
    writer->open(backend, state_.next, warn);
    if (state_.next > 0) writer->restore(saved);
  }
  write_used_settings(plan.settings, backend.comm());
  write_linear_theory(plan.settings, plan.background, plan.class_results, backend.comm());
}

LinearSources Simulation::linear_sources(const Cycle& cycle) const {
  if (!plan_.linear) return {};
  const auto stage = backend_.clock().time("linear species");
  return plan_.linear->at(cycle.a);
}

void Simulation::update_velocity(const Cycle& cycle, const Cycle& previous) {
  const OutputSettings& output = plan_.settings.output;
  if (!output.snapshots.contains(Output::v) && !output.spectra.contains(Output::v)) return;
  track_velocity(backend_, cycle.a, previous.a, plan_.settings);
}

void Simulation::synchronise(const Cycle& cycle) {
  if (cycle.second_order) extensions_.kick(cycle, cycle.second_order->closing_kick);
  for (int s = 0; s < std::ssize(state_.motions); ++s)
    plan_.integrator->synchronise(backend_, cycle, s, state_.motions[s]);
}

void Simulation::write_output(const SolvedCycle& solved) {
  for (const auto& writer : writers_) {
    if (writer->is_due(solved.cycle)) writer->write(backend_, solved);
  }
}

void Simulation::flush() {
  for (const auto& writer : writers_) writer->flush();
}

RunState Simulation::state() const {
  RunState state = state_;
  for (const auto& writer : writers_) writer->save(state.output);
  return state;
}

}  // namespace lapse
