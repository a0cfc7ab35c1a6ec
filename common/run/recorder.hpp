// Writes what each cycle owes.
#pragma once

#include "common/output/lightcone/light_cones.hpp"
#include "common/output/tables.hpp"
#include "common/run/plan.hpp"
#include "common/run/run_state.hpp"

namespace lapse {

/// All calls are collective, and are made between a cycle's solve and its move.
class Recorder {
 public:
  /// multi-Gadget2 is cut into `slabs` files along y or, if that is 0, into one for each rank.
  /// The logs of a run that continues are cut back to where `state` stands.
  Recorder(const Plan& plan, Backend& backend, int slabs, RunState& state);

  void background(const Cycle& cycle, const MetricReport& metric);
  void snapshots(const Cycle& cycle);
  void spectra(const Cycle& cycle, const LinearSources& linear);
  /// Of the background table, from earlier jobs. Known to rank 0 alone.
  [[nodiscard]] Index rows_kept() const { return table_.rows_kept(); }
  [[nodiscard]] LightCones& cones() { return cones_; }

 private:
  const Plan& plan_;
  Backend& backend_;
  int slabs_;
  RunState& state_;
  std::vector<SpeciesInfo> species_;
  BackgroundTable table_;
  LightCones cones_;
};

}  // namespace lapse
