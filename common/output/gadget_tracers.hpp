// The particles of a Gadget snapshot: which are kept, and how they get from a cycle to the snapshot's redshift.
#pragma once

#include "common/backend/particles.hpp"
#include "common/io/gadget_format.hpp"
#include "common/stepping/momentum_lag.hpp"

namespace lapse {

struct GadgetTracers {
  GadgetSnapshot snapshot;
  // Of the cycle, which is at or near the snapshot's redshift.
  double a = 1;
  double hubble = 1;
  MomentumLag lag{};

  [[nodiscard]] bool keeps(const Particle& particle) const { return particle.id % snapshot.tracer_factor == 0; }
  /// The position lies inside the box even after rounding.
  [[nodiscard]] GadgetParticle convert(const Particle& particle, const LocalPotential& potential) const;
};

}  // namespace lapse
