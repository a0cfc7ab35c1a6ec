// One cycle of a run: its times, its sources and the output that is due in it.
#pragma once

#include <optional>

#include "common/backend/dynamics.hpp"
#include "common/stepping/momentum_lag.hpp"

namespace lapse {

/// The indices [begin, end) of a list of output redshifts.
struct Due {
  int begin = 0;
  int end = 0;
  [[nodiscard]] bool any() const { return begin < end; }
};

/// What the accurate scheme adds to a cycle. docs/equations.md derives the weights.
struct SecondOrder {
  double dtau_implicit = 0;  ///< these two as in PhiStep
  double rate_gain = 0;
  bool extrapolates_chi = false;    ///< with the same gain
  bool follows_linear_chi = false;  ///< which is then brought to tau in each cycle, and not only by a solve
  bool synchronised = false;        ///< the momenta are kicked to tau once phi is known
  double closing_kick = 0;          ///< the duration of that kick
  /// The b_weight that brings the parabolic b to tau, and that which then takes it halfway to the next solve.
  double b_behind = 0, b_ahead = 0;
  bool output_reads_b = false;    ///< so the second weight waits until the output is written
  double dtau_chi_and_b = 0;      ///< as in Move
  bool chi_in_each_kick = false;  ///< in place of that time: chi and b then act in the closing kick too
  SpeciesSet slow = SpeciesSet::none();
};

/// Positions and fields belong to tau.
struct Cycle {
  Index number = 0;
  double a = 1;
  double hubble = 0;  ///< conformal
  double tau = 0;
  double dtau = 0;      ///< the coming step; 0 in the last cycle, which moves nothing
  double dtau_old = 0;  ///< 0 in the first cycle
  MomentumLag lag;      ///< at output
  double a_drift = 1;   ///< at tau + dtau / 2

  std::optional<SecondOrder> second_order;
  Sources sources;
  double mean_density = 0;    ///< of the species in sources.density
  double smooth_density = 0;  ///< of the other non-cold species
  double acceleration = 0;    ///< a'' / a over the step before
  bool feels_chi = false;     ///< Newtonian particles do

  bool stress = true;         ///< chi and B are solved for
  bool kick_relaxed = true;   ///< a is past the relaxation redshift
  bool drift_relaxed = true;  ///< a_drift is

  Due snapshots;
  Due spectra;
  Due checkpoints;             ///< after the move
  bool spectra_ahead = false;  ///< the next cycle's spectra are interpolated from this cycle's

  [[nodiscard]] double redshift() const { return 1 / a - 1; }
};

/// Far above real use, where a run has hundreds or thousands.
inline constexpr Index max_cycles = 1'000'000;

}  // namespace lapse
