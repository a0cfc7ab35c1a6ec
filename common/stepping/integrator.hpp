// A method of moving the particles from cycle to cycle.
#pragma once

#include <vector>

#include "common/stepping/cycle.hpp"

namespace lapse {

/// What an integrator remembers of one species from cycle to cycle. Checkpoints hold it.
struct SpeciesMotion {
  double speed = 0;  ///< of a non-cold species: the largest at its last kick
  double lag = 0;    ///< of its momenta behind its positions, which the accurate scheme's substeps make shorter
};

class Integrator {
 public:
  virtual ~Integrator() = default;

  /// With their times, and with the lag from which output synchronises the momenta.
  [[nodiscard]] virtual std::vector<Cycle> cycles() const = 0;
  /// For a species that has just got its initial conditions.
  [[nodiscard]] virtual SpeciesMotion start(Dynamics& /*backend*/, int /*species*/) const { return {}; }
  /// Kicks a species by phi up to the time of `cycle`, if its momenta lag. For the cycles that ask for it.
  virtual void synchronise(Dynamics& /*backend*/, const Cycle& /*cycle*/, int /*species*/,
                           SpeciesMotion& /*motion*/) const {}
  /// Takes a species from `cycle` to the next. Throws CollectiveError if a position or momentum is not finite.
  virtual void move(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const = 0;
};

}  // namespace lapse
