// A run in progress, which its owner advances cycle by cycle.
#pragma once

#include "common/run/extension_host.hpp"
#include "common/run/plan.hpp"
#include "common/run/run_state.hpp"

namespace lapse {

/// All calls are collective. The plan and the back end must outlive it, and the output folders must exist.
class Simulation {
 public:
  /// `state` goes with what the back end holds: it comes from start_afresh() or from a checkpoint.
  Simulation(const Plan& plan, Backend& backend, RunState state, int slabs, const Warn& warn);

  [[nodiscard]] Index cycles_left() const { return std::ssize(plan_.cycles) - state_.next; }
  /// Does the coming cycle, with its output, and returns it.
  const Cycle& step();
  /// Waits until all output so far is on disk under its final name.
  void flush();
  /// For a checkpoint.
  [[nodiscard]] RunState state() const;

 private:
  [[nodiscard]] LinearSources linear_sources(const Cycle& cycle) const;
  void update_velocity(const Cycle& cycle, const Cycle& previous);
  void synchronise(const Cycle& cycle);
  void write_output(const SolvedCycle& solved);

  const Plan& plan_;
  Backend& backend_;
  RunState state_;
  ExtensionHost extensions_;
  OutputWriters writers_;
};

/// Gives a fresh back end the state of the first cycle.
RunState start_afresh(const Plan& plan, Backend& backend);

}  // namespace lapse
