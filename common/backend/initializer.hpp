// What the generators of initial conditions ask of a back end.
#pragma once

#include "common/backend/fields.hpp"
#include "common/backend/role.hpp"

namespace lapse {

/// What becomes of the momenta that particles have when they are given a flow.
enum class OldMomenta { replaced, kept };

/// The metric starts at zero.
class Initializer : public virtual BackendRole {
 public:
  // Loading a state. `particle_mass` is one particle's share of the density parameter. A species may be empty.

  virtual void add_species(double particle_mass, const ParticleSource& source) = 0;
  /// Sends each particle to its rank. If each rank feeds what read_particles() gave it, their order is restored.
  virtual void feed_species(double particle_mass, const ParticleFeed& feed) = 0;
  virtual void load_field(MetricField field, const NodeValues& value) = 0;
  /// The random field of the linear species, which is 0 where |n|^2 > `largest_square`.
  virtual void set_phases(const Potential& phases, Index largest_square) = 0;

  // Initial conditions. Here grad is the gradient of the trilinear interpolant, whatever the gradient order.
  // If the model's flows follow the force, momenta take the force's gradient, scaled to keep their divergence.

  /// x += grad f(x)
  virtual void displace(int species, Selection selection, const Potential& f) = 0;
  /// q = -grad f(x)
  virtual void set_momenta(int species, Selection selection, const Potential& f, OldMomenta old) = 0;
  /// q = -factor grad phi(x)
  virtual void set_momenta_from_phi(int species, double factor, OldMomenta old) = 0;
  virtual void set_phi(const Potential& phi) = 0;
  /// phi = -(4 pi G / a) rhoN / (k^2 + screening) in Fourier space, with zero mean.
  virtual void solve_screened_phi(double a, double screening, SpeciesSet species) = 0;
  /// Solves the momentum constraint for b = a^2 B, with the current phi.
  virtual void solve_elliptic_b(SpeciesSet species) = 0;
  /// From the stress, with the current phi. For GR only.
  virtual void solve_chi(double a, SpeciesSet species) = 0;
};

}  // namespace lapse
