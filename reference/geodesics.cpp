#include "reference/geodesics.hpp"

#include <algorithm>

#include "reference/node_weights.hpp"

namespace lapse::reference {
namespace {

/// G: the gradient of phi at a particle, at any order.
class PhiGradient {
 public:
  PhiGradient(const Mesh& mesh, const Field& phi, int order) : order_(order) {
    if (order == 1) gradient_ = mesh.forward_gradient(phi);
    if (order == 2) gradient_ = mesh.centred_gradient(phi);
    if (order == 4) gradient_ = mesh.fourth_order_gradient(phi);
  }

  [[nodiscard]] Vector at(const Cloud& cloud) const {
    return order_ == 1 ? cloud.interpolate_links(gradient_) : cloud.interpolate_nodes(gradient_);
  }
  [[nodiscard]] Vector at(const TriangularCloud& cloud) const { return cloud.interpolate_nodes(gradient_); }

 private:
  int order_;
  VectorField gradient_;
};

/// The derivative of b_j along i at a particle.
class VectorGradient {
 public:
  VectorGradient(const Mesh& mesh, const VectorField& b) {
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) gradient_[i][j] = i == j ? mesh.backward(b[j], i) : mesh.forward(b[j], i);
  }

  [[nodiscard]] Eigen::Matrix3d at(const Cloud& cloud) const {
    Eigen::Matrix3d result;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) result(i, j) = cloud.interpolate(gradient_[i][j], tensor_site(i, j));
    return result;
  }

 private:
  std::array<VectorField, 3> gradient_;
};

void newtonian_kick(const Mesh& mesh, const PhiGradient& grad_phi, const Metric& metric, const Move& move,
                    Species& species) {
  const VectorField grad_chi = move.feels_chi ? mesh.forward_gradient(metric.chi) : VectorField{};
  for (Body& body : species.bodies) {
    const Cloud cloud(mesh, body.x);
    body.q = move.momentum_scale * body.q - move.dtau_kick * move.a_kick * grad_phi.at(cloud);
    if (move.feels_chi) body.q += move.chi_and_b_time(move.dtau_kick) * move.a_kick * cloud.interpolate_links(grad_chi);
  }
}

void relativistic_kick(const Mesh& mesh, const PhiGradient& grad_phi, const Metric& metric, const Move& move,
                       Species& species) {
  const VectorField grad_chi = mesh.forward_gradient(metric.chi);
  const VectorGradient grad_b(mesh, metric.b);
  const double a = move.a_kick;
  for (Body& body : species.bodies) {
    const Cloud cloud(mesh, body.x);
    const double e = metric.shear.energy(body.q, a);
    const double v2 = metric.shear.square(body.q) / (e * e);
    const double phi = cloud.interpolate(metric.phi);
    const double f = (1 + v2) * (1 + a * a * phi / (e * e)) + 4 * phi * v2;
    Vector from_chi_and_b = e * cloud.interpolate_links(grad_chi);
    if (move.relaxed) from_chi_and_b -= grad_b.at(cloud) * body.q / (a * a);
    body.q += move.chi_and_b_time(move.dtau_kick) * from_chi_and_b - move.dtau_kick * e * f * grad_phi.at(cloud);
  }
}

/// With TSC, phi acts first. chi and B follow with cloud-in-cell weights, and chi by its centred gradient: the
/// one-sided one jumps at the faces of cells, and would hold a lattice there.
void triangular_kick(const Model& model, const Metric& metric, const Move& move, Species& species) {
  const Mesh mesh{model.n};
  const PhiGradient grad_phi(mesh, metric.phi, model.gradient_order);
  const double a = move.a_kick;
  const double chi_and_b_time = move.chi_and_b_time(move.dtau_kick);
  const bool newton = model.gravity == Gravity::newton;
  const VectorField grad_chi = newton && !move.feels_chi ? VectorField{} : mesh.centred_gradient(metric.chi);
  if (newton) {
    for (Body& body : species.bodies) {
      body.q = move.momentum_scale * body.q - move.dtau_kick * a * grad_phi.at(TriangularCloud(mesh, body.x));
      if (move.feels_chi) body.q += chi_and_b_time * a * Cloud(mesh, body.x).interpolate_nodes(grad_chi);
    }
    return;
  }
  const VectorGradient grad_b(mesh, metric.b);
  for (Body& body : species.bodies) {
    const TriangularCloud wide(mesh, body.x);
    const double e = metric.shear.energy(body.q, a);
    const double v2 = metric.shear.square(body.q) / (e * e);
    const double phi = wide.interpolate(metric.phi);
    const double f = (1 + v2) * (1 + a * a * phi / (e * e)) + 4 * phi * v2;
    body.q -= move.dtau_kick * e * f * grad_phi.at(wide);

    const Cloud cloud(mesh, body.x);
    Vector force = metric.shear.energy(body.q, a) * cloud.interpolate_nodes(grad_chi);
    if (move.relaxed) force -= grad_b.at(cloud) * body.q / (a * a);
    body.q += chi_and_b_time * force;
  }
}

Vector velocity(const Model& model, const Metric& metric, const Move& move, const Body& body) {
  const double a = move.a_drift;
  if (model.gravity == Gravity::newton) return body.q / a;
  const double e = metric.shear.energy(body.q, a);
  const double v2 = metric.shear.square(body.q) / (e * e);
  Vector v = metric.shear.raised(body.q) / e;
  if (!move.relaxed) return v;
  const Cloud cloud(Mesh{model.n}, body.x);
  const Vector from_chi_and_b = cloud.interpolate_links(metric.b) / (a * a) - v * cloud.interpolate(metric.chi);
  // phi has the weights of the last field to act.
  const MassAssignment weights = move.dtau_chi_and_b == 0 ? model.mass_assignment : MassAssignment::cloud_in_cell;
  const double phi =
      with_cloud(weights, Mesh{model.n}, body.x, [&](const auto& c) { return c.interpolate(metric.phi); });
  return v * (1 + (3 - v2) * phi) + move.chi_and_b_time(move.dtau_drift) / move.dtau_drift * from_chi_and_b;
}

}  // namespace

bool kick(const Model& model, const Metric& metric, const Move& move, Species& species) {
  const Mesh mesh{model.n};
  if (model.uses_tsc()) {
    triangular_kick(model, metric, move, species);
  } else if (model.gravity == Gravity::newton) {
    newtonian_kick(mesh, PhiGradient(mesh, metric.phi, model.gradient_order), metric, move, species);
  } else {
    relativistic_kick(mesh, PhiGradient(mesh, metric.phi, model.gradient_order), metric, move, species);
  }
  return std::ranges::all_of(species.bodies, [](const Body& body) { return body.q.allFinite(); });
}

void kick_by(const Model& model, const Field& f, double factor, Species& species, Selection selection, OldMomenta old) {
  const Mesh mesh{model.n};
  const PhiGradient gradient(mesh, f, model.gradient_order);
  for (Body& body : species.bodies) {
    if (!selection.contains(body.id)) continue;
    if (old == OldMomenta::replaced) body.q.setZero();
    body.q -=
        factor * with_cloud(model.mass_assignment, mesh, body.x, [&](const auto& cloud) { return gradient.at(cloud); });
  }
}

bool drift(const Model& model, const Metric& metric, const Move& move, Species& species) {
  bool finite = true;
  for (Body& body : species.bodies) finite &= body.move_by(move.dtau_drift * velocity(model, metric, move, body));
  return finite;
}

}  // namespace lapse::reference
