// The stages of one cycle on a back end, with no files.
#pragma once

#include "common/backend/dynamics.hpp"
#include "common/backend/model.hpp"
#include "common/stepping/schedule.hpp"

namespace lapse {

Model make_model(const Settings& settings, const Background& background);

/// What the owner of the time loop does within a solve.
struct SolveHooks {
  std::function<void()> add_sources = [] {};
  std::function<void()> synchronise = [] {};  ///< kicks the momenta to the cycle's time
};

/// Sources, phi, and if the cycle asks for them stress, chi and B. The accurate scheme needs `earlier_chi`, the linear
/// chi of the cycle before. Throws CollectiveError, with the cycle and the field, if one is not finite.
MetricReport solve_metric(Dynamics& backend, const Cycle& cycle, const LinearSources& linear = {},
                          const LinearAmplitude& earlier_chi = {}, const SolveHooks& hooks = {});
/// After the output: the part of the parabolic b's step that had to wait for it, if any.
void finish_b(Dynamics& backend, const Cycle& cycle, const LinearSources& linear = {});

/// Throws CollectiveError, with the cycle, if a position or momentum is not finite.
void checked_move(Dynamics& backend, const Cycle& cycle, int species, const Move& move);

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
