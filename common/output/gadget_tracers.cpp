#include "common/output/gadget_tracers.hpp"

#include <cmath>

namespace lapse {
namespace {

/// `x` is in box units, and need not lie in the box.
float box_coordinate(double x, double box_size) {
  const auto rounded = static_cast<float>((x - std::floor(x)) * box_size);
  return rounded >= static_cast<float>(box_size) ? 0 : rounded;
}

}  // namespace

// As gevolution does, this uses the relativistic equations in Newton mode too.
GadgetParticle GadgetTracers::convert(const Particle& particle, const LocalPotential& potential) const {
  const double a_out = 1 / (1 + snapshot.redshift);
  const double t = (a_out - a) / (a * hubble);
  const auto& [id, x, q] = particle;
  const double e_squared = dot(q, q) + a_out * a_out;
  // x' = (q/e) (1 + (3 - q^2/e^2) phi)
  const double drift = t * (1 + (3 - dot(q, q) / e_squared) * potential.phi) / std::sqrt(e_squared);
  const Triple momentum = lag.synchronised(q, potential.gradient, t, a_out * a_out, Gravity::general_relativity);
  const double velocity_unit = a_out * std::sqrt(a_out) * km_per_s;
  GadgetParticle converted{.id = id};
  for (int axis = 0; axis < 3; ++axis) {
    converted.position[axis] = box_coordinate(x[axis] + drift * q[axis], kpc_per_mpc * snapshot.box_size);
    converted.velocity[axis] = static_cast<float>(momentum[axis] / velocity_unit);
  }
  return converted;
}

}  // namespace lapse
