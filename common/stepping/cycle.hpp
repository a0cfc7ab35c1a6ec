// One cycle of a run: its times, its sources and the output that is due in it.
#pragma once

#include "common/backend/dynamics.hpp"
#include "common/stepping/momentum_lag.hpp"

namespace lapse {

/// The indices [begin, end) of a list of output redshifts.
struct Due {
  int begin = 0;
  int end = 0;
  [[nodiscard]] bool any() const { return begin < end; }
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
