// The linear perturbations at the initial redshift, as functions of k in box units per unit random deviate.
#pragma once

#include <optional>
#include <vector>

#include "common/backend/particles.hpp"
#include "common/core/numerics.hpp"
#include "common/cosmology/background.hpp"
#include "common/linear/table_checks.hpp"

namespace lapse {

/// Particles that share their transfer functions.
struct Population {
  Selection selection;
  Spline density;     ///< D, the contrast of the particle number per coordinate volume
  Spline divergence;  ///< V, the divergence of q
  int species = 0;
};

struct TransferAmplitudes {
  std::vector<Population> populations;
  Spline potential;  ///< F, minus the Laplacian of phi
};

/// In Poisson gauge for GR and N-body gauge for Newton, from a CLASS table in synchronous or Newtonian gauge.
/// Empty if the report has errors. With a `later` table, for `later_by` times the initial scale factor, the flow in
/// N-body gauge includes the rate at which that gauge moves.
std::optional<TransferAmplitudes> transfer_amplitudes(const Table& table, const Settings& settings,
                                                      const Background& background, TableReport& report,
                                                      const Table* later = nullptr);
constexpr double later_by = 1.01;

/// The primordial curvature per mode and unit deviate, with the sign that gevolution gives it.
double curvature_amplitude(double k, const Settings& settings);

/// The synchronous-gauge density contrast, from a table of P(k). Empty if the report has errors.
std::optional<Spline> matter_amplitude(const Table& table, const Settings& settings, TableReport& report);

}  // namespace lapse
