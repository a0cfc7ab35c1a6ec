#include "reference/particles.hpp"

#include "reference/node_weights.hpp"

namespace lapse::reference {
namespace {

/// e, f1 and f2: the coefficients of 1, phi and phi^2 in a particle's energy.
Vector energy_terms(const MeanShear& shear, const Vector& q, double a) {
  const double q2 = shear.square(q);
  const double e = shear.energy(q, a);
  const double f1 = 3 * e + q2 / e;
  const double f2 = (f1 * f1 / 2 + a * a * q2 / (e * e)) / e;
  return {e, f1, f2};
}

}  // namespace

bool Body::move_by(const Vector& step) {
  if (!step.allFinite()) return false;
  x += step;
  for (int i = 0; i < 3; ++i) {
    x[i] -= std::floor(x[i]);
    if (x[i] == 1) x[i] = 0;  // a tiny negative x rounds to this
  }
  return true;
}

Field rest_mass_density(const Mesh& mesh, const Matter& matter, MassAssignment weights) {
  Field rho = mesh.zero();
  matter.for_each([&](double mu, const Body& body) {
    with_cloud(weights, mesh, body.x, [&](const auto& cloud) { cloud.deposit(rho, mu); });
  });
  return rho;
}

Field energy_density(const Mesh& mesh, const Matter& matter, const Field& phi, double a, MassAssignment weights) {
  std::array orders{mesh.zero(), mesh.zero(), mesh.zero()};
  matter.for_each([&](double mu, const Body& body) {
    const Vector f = energy_terms(matter.shear, body.q, a);
    with_cloud(weights, mesh, body.x, [&](const auto& cloud) {
      for (int i = 0; i < 3; ++i) cloud.deposit(orders[i], mu * f[i]);
    });
  });
  return (orders[0] + phi * orders[1] + phi.square() * orders[2]) / a;
}

Field density_at(const Staggering& site, const Mesh& mesh, const Matter& matter, const Field* phi, double a) {
  Field rho = mesh.zero();
  matter.for_each([&](double mu, const Body& body) {
    const double p = phi != nullptr ? Cloud(mesh, body.x).interpolate(*phi) : 0;
    const double energy = phi != nullptr ? energy_terms(matter.shear, body.q, a).dot(Vector(1, p, p * p)) / a : 1;
    Cloud::among(site, mesh, body.x).deposit(rho, mu * energy);
  });
  return rho;
}

VectorField momentum_density(const Mesh& mesh, const Matter& matter, const Field& phi) {
  VectorField m{mesh.zero(), mesh.zero(), mesh.zero()};
  matter.for_each([&](double mu, const Body& body) {
    const Cloud cloud(mesh, body.x);
    for (int i = 0; i < 3; ++i) cloud.deposit(m[i], mu * body.q[i], on_links(i));
  });
  for (int i = 0; i < 3; ++i) m[i] *= 1 + phi + mesh.shifted(phi, i, 1);
  return m;
}

VectorField node_momentum(const Mesh& mesh, const Matter& matter, MassAssignment weights) {
  VectorField m{mesh.zero(), mesh.zero(), mesh.zero()};
  matter.for_each([&](double mu, const Body& body) {
    with_cloud(weights, mesh, body.x, [&](const auto& cloud) {
      for (int i = 0; i < 3; ++i) cloud.deposit(m[i], mu * body.q[i]);
    });
  });
  return m;
}

TensorField particle_stress(const Mesh& mesh, const Matter& matter, const Field& phi, double a, StressWeights weights) {
  TensorField t;
  t.components.fill(mesh.zero());
  matter.for_each([&](double mu, const Body& body) {
    const Cloud cloud(mesh, body.x);
    const double e = matter.shear.energy(body.q, a);
    const double w = mu / (a * e) * (1 + (4 + a * a / (e * e)) * cloud.interpolate(phi));
    for (int i = 0; i < 3; ++i)
      for (int j = i; j < 3; ++j) {
        if (weights == StressWeights::mixed) {
          cloud.deposit(t(i, j), w * body.q[i] * body.q[j], tensor_site(i, j));
        } else {
          Cloud::among(tensor_site(i, j), mesh, body.x).deposit(t(i, j), w * body.q[i] * body.q[j]);
        }
      }
  });
  return t;
}

}  // namespace lapse::reference
