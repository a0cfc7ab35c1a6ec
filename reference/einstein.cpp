#include "reference/einstein.hpp"

#include <numbers>

namespace lapse::reference {
namespace {

/// The transverse, trace-free part of one mode of a staggered tensor.
Eigen::Matrix3cd transverse_trace_free(const Eigen::Matrix3cd& s, const Mode& mode, Index n) {
  Vector kappa;
  Eigen::Vector3cd half_cell;
  for (int i = 0; i < 3; ++i) {
    const double angle = std::numbers::pi * static_cast<double>(mode.n[i]) / static_cast<double>(n);
    kappa[i] = 2 * static_cast<double>(n) * std::sin(angle);
    half_cell[i] = std::polar(1.0, -angle);
  }
  Eigen::Matrix3cd to_node = half_cell * half_cell.transpose();
  to_node.diagonal().setOnes();

  const Eigen::Matrix3d p = Eigen::Matrix3d::Identity() - kappa * kappa.transpose() * mode.over_k_squared();
  const Eigen::Matrix3cd transverse = p * s.cwiseProduct(to_node) * p;
  const Eigen::Matrix3cd tt = transverse - p * transverse.trace() / 2;
  return tt.cwiseProduct(to_node.conjugate());
}

}  // namespace

Field Einstein::phi(const Field& rho, const Field& linear, const Metric& old, const Field& rate,
                    const PhiStep& step) const {
  const Field& phi = old.phi;
  const double friction = 3 * step.hubble / step.dtau_implicit;
  Field s = four_pi_g_ / step.a * (rho - step.mean_density) * (1 - 2 * phi + 2 * phi.square());
  s += four_pi_g_ / step.a * linear;
  for (int i = 0; i < 3; ++i) s += mesh_.centred(phi, i).square() / 2;
  s += 3 * step.hubble * step.hubble * (phi - old.chi - 3 * phi.square());
  s += 3 * step.hubble * rate - friction * phi;

  Coefficients c = fourier_.forward(s);
  fourier_.for_each_mode([&](const Mode& mode) { c[mode.index] /= -(mode.k_squared() + friction); });
  return fourier_.backward(c);
}

Field Einstein::newtonian_phi(const Field& rest_mass, double a, double screening) const {
  Coefficients c = fourier_.forward(rest_mass);
  fourier_.for_each_mode([&](const Mode& mode) {
    c[mode.index] *= mode.index == 0 ? 0 : -four_pi_g_ / a / (mode.k_squared() + screening);
  });
  return fourier_.backward(c);
}

TensorField Einstein::total_stress(const TensorField& t, const Field& phi, double a) const {
  const VectorField on_link = mesh_.forward_gradient(phi);
  // The derivative along i at the site of component ij.
  const auto g = [&](int i, int j) -> Field {
    if (i == j) return mesh_.centred(phi, i);
    return (on_link[i] + mesh_.shifted(on_link[i], j, 1)) / 2;
  };
  TensorField s;
  for (int i = 0; i < 3; ++i)
    for (int j = i; j < 3; ++j) s(i, j) = 2 * four_pi_g_ / a * t(i, j) + 2 * g(i, j) * g(j, i);
  return s;
}

VectorCoefficients Einstein::stress_divergence(const TensorField& s) const {
  const Field trace = s(0, 0) + s(1, 1) + s(2, 2);
  VectorField v;
  for (int i = 0; i < 3; ++i) {
    v[i] = mesh_.forward(s(i, i) - trace / 3, i);
    for (int j = 0; j < 3; ++j)
      if (j != i) v[i] += mesh_.backward(s(i, j), j);
  }
  return fourier_.forward(v);
}

Field Einstein::chi(const VectorCoefficients& v) const {
  Coefficients c(v[0].size());
  fourier_.for_each_mode([&](const Mode& mode) {
    // Eigen's dot product conjugates its first factor.
    c[mode.index] = -1.5 * mode.k.dot(mode.of(v)) * mode.over_k_squared() * mode.over_k_squared();
  });
  return fourier_.backward(c);
}

VectorField Einstein::b_rate(const VectorCoefficients& v) const { return transverse_potential(v, -2); }

VectorField Einstein::elliptic_b(const VectorField& momentum_density) const {
  return transverse_potential(fourier_.forward(momentum_density), 4 * four_pi_g_);
}

VectorField Einstein::transverse_potential(VectorCoefficients v, double factor) const {
  fourier_.for_each_mode([&](const Mode& mode) {
    const Eigen::Vector3cd whole = mode.of(v);
    const Eigen::Vector3cd transverse = whole - mode.k * (mode.k.dot(whole) * mode.over_k_squared());
    for (int i = 0; i < 3; ++i) v[i][mode.index] = factor * transverse[i] * mode.over_k_squared();
  });
  return fourier_.backward(v);
}

TensorField Einstein::h(const TensorField& s) const {
  std::array<Coefficients, 6> c;
  for (int index = 0; index < 6; ++index) c[index] = fourier_.forward(s.components[index]);
  fourier_.for_each_mode([&](const Mode& mode) {
    const auto component = [&](int i, int j) -> auto& { return c[TensorField::index(i, j)][mode.index]; };
    Eigen::Matrix3cd stress;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) stress(i, j) = component(i, j);
    const Eigen::Matrix3cd tt = transverse_trace_free(stress, mode, mesh_.n);
    for (int i = 0; i < 3; ++i)
      for (int j = i; j < 3; ++j) component(i, j) = 2.0 * tt(i, j) * mode.over_k_squared();
  });
  TensorField result;
  for (int index = 0; index < 6; ++index) result.components[index] = fourier_.backward(c[index]);
  return result;
}

}  // namespace lapse::reference
