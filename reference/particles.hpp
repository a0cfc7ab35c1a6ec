// The particles, and what they put on the mesh.
#pragma once

#include <cmath>
#include <vector>

#include "reference/mesh.hpp"

namespace lapse::reference {

struct Body {
  Index id = 0;
  Vector x;  ///< in [0, 1)
  Vector q;

  /// Moves through the periodic box. A step that is not finite is refused, so that x always lies in some cell.
  bool move_by(const Vector& step);
};

struct Species {
  double mu = 0;  ///< one particle's mass over one cell's volume
  std::vector<Body> bodies;
};

/// The uniform part h of the spatial metric, through which momenta are squared.
struct MeanShear {
  Eigen::Matrix3d h = Eigen::Matrix3d::Zero();

  /// (delta_ij - h_ij) q_j
  [[nodiscard]] Vector raised(const Vector& q) const { return q - h * q; }
  [[nodiscard]] double square(const Vector& q) const { return q.dot(raised(q)); }
  /// e = sqrt(q^2 + a^2)
  [[nodiscard]] double energy(const Vector& q, double a) const { return std::sqrt(square(q) + a * a); }
};

/// The particles that enter a source.
struct Matter {
  std::vector<const Species*> species;
  MeanShear shear;

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const Species* one : species)
      for (const Body& body : one->bodies) visit(one->mu, body);
  }
};

/// rhoN
Field rest_mass_density(const Mesh& mesh, const Matter& matter, MassAssignment weights = MassAssignment::cloud_in_cell);
/// rho = -a^3 T^0_0
Field energy_density(const Mesh& mesh, const Matter& matter, const Field& phi, double a,
                     MassAssignment weights = MassAssignment::cloud_in_cell);
/// rho on the nodes or the cell centres, with phi taken at the particles; rhoN if `phi` is null.
Field density_at(const Staggering& site, const Mesh& mesh, const Matter& matter, const Field* phi, double a);
/// M_i = a^4 T^0_i
VectorField momentum_density(const Mesh& mesh, const Matter& matter, const Field& phi);
/// dep[mu q_i], on the nodes
VectorField node_momentum(const Mesh& mesh, const Matter& matter,
                          MassAssignment weights = MassAssignment::cloud_in_cell);
/// T_ij = a^3 T^i_j
TensorField particle_stress(const Mesh& mesh, const Matter& matter, const Field& phi, double a, StressWeights weights);

}  // namespace lapse::reference
