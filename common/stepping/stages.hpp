// The stages of one cycle on a back end, with no files. A run without output is
//
//   for (const Cycle& cycle : make_schedule(settings, background)) {
//     solve_metric(backend, cycle);
//     move_particles(backend, cycle);
//   }
//
// which ends with the state of the last cycle.
#pragma once

#include "common/backend/dynamics.hpp"
#include "common/backend/model.hpp"
#include "common/stepping/schedule.hpp"

namespace lapse {

Model make_model(const Settings& settings, const Background& background);

/// Sources, phi, stress, chi and B. Throws CollectiveError, with the cycle and the field, if one is not finite.
MetricReport solve_metric(Dynamics& backend, const Cycle& cycle, const LinearSources& linear = {});

/// The kick over (dtau_old + dtau) / 2 and the drift over dtau; nothing in the last cycle.
/// Throws CollectiveError if a position or momentum is not finite.
void move_particles(Dynamics& backend, const Cycle& cycle, int species = 0);

/// The largest speed of a species at the scale factor `a`: q / e in GR, and q / a in Newton mode.
double largest_speed(Dynamics& backend, int species, Gravity gravity, double a);

/// The same move for a non-cold species, in as many substeps as keep `speed` within the move limit.
/// Returns the largest speed at the last kick.
double move_in_substeps(Dynamics& backend, const Cycle& cycle, int species, double speed, const Settings& settings,
                        const Background& background);

/// Updates the velocity field of cold matter, which was last found at `a_old`.
void track_velocity(Dynamics& backend, double a, double a_old, const Settings& settings);

/// The mean of h_ij, which obeys h'' + 2 H h' = 2 S. Its rate lags by half a step, as momenta do.
struct Anisotropy {
  Symmetric h{};
  Symmetric rate{};

  /// From this cycle to the next.
  void advance(const Cycle& cycle, const Symmetric& mean_stress);
};

}  // namespace lapse
