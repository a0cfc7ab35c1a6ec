// The leapfrog: each cycle kicks over (dtau_old + dtau) / 2 and then drifts over dtau. A synchronised cycle
// does the first half of its kick before its output.
#pragma once

#include "common/cosmology/background.hpp"
#include "common/settings/settings.hpp"
#include "common/stepping/integrator.hpp"

namespace lapse {

/// The step that the Courant factor and the time step limit allow at this conformal Hubble rate.
double full_step(const Settings& settings, double hubble);

/// A non-cold species takes as many substeps as keep it within the move limit.
class Leapfrog final : public Integrator {
 public:
  /// To the last of the output `redshifts`, which descend. The settings and the background must outlive it.
  /// Throws InputError if that takes more than max_cycles, or if a step is too long to integrate.
  Leapfrog(const Settings& settings, const Background& background, const std::vector<double>& redshifts);

  [[nodiscard]] std::vector<Cycle> cycles() const override { return cycles_; }
  [[nodiscard]] SpeciesMotion start(Dynamics& backend, int species) const override;
  void synchronise(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const override;
  void move(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const override;

 private:
  /// q / e in GR, and q / a in Newton mode.
  [[nodiscard]] double largest_speed(Dynamics& backend, int species, double a) const;
  void move_in_substeps(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const;

  const Settings& settings_;
  const Background& background_;
  std::vector<Cycle> cycles_;
};

/// The kick by phi that ends the last step of a cold species in a synchronised cycle.
void leapfrog_closing_kick(Dynamics& backend, const Cycle& cycle, int species = 0);
/// One step of a cold species; nothing in the last cycle.
void leapfrog_step(Dynamics& backend, const Cycle& cycle, int species = 0);

}  // namespace lapse
