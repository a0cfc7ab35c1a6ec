// The BullFrog integrator, each of whose steps agrees with second-order Lagrangian perturbation theory.
#pragma once

#include "common/cosmology/background.hpp"
#include "common/settings/settings.hpp"
#include "common/stepping/integrator.hpp"

namespace lapse {

class BullFrog final : public Integrator {
 public:
  /// One cycle lies exactly on each of the `redshifts` (descending, none above the start). It has dtau_old = 0, because
  /// its momenta do not lag. Throws InputError, with the reason, for physics that the method does not cover.
  BullFrog(const Settings& settings, const Background& background, const std::vector<double>& redshifts);

  [[nodiscard]] std::vector<Cycle> cycles() const override { return cycles_; }
  void move(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const override;
  /// One for each cycle but the last.
  [[nodiscard]] const std::vector<Move>& moves() const { return moves_; }

 private:
  std::vector<Cycle> cycles_;
  std::vector<Move> moves_;
};

}  // namespace lapse
