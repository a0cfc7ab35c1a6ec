#include "reference/flows.hpp"

#include <numbers>

namespace lapse::reference {
namespace {

/// pi n_i / n
Eigen::Array3d half_angles(const Mode& mode, Index n) {
  const Eigen::Array3d waves = Eigen::Array<Index, 3, 1>(mode.n.data()).cast<double>();
  return std::numbers::pi * waves / static_cast<double>(n);
}

/// The five-point difference over the centred one, or 1.
Eigen::Array3d sharpening(const Eigen::Array3d& t, int order) {
  return 1 + (order == 4 ? 2.0 / 3 : 0.0) * t.sin().square();
}

/// v less its part along the gradient of order 2 or 4, which is i d in Fourier space.
VectorField without_gradient(const ReferenceState& state, const VectorField& v) {
  VectorCoefficients c = state.fourier().forward(v);
  state.fourier().for_each_mode([&](const Mode& mode) {
    const Eigen::Array3d t = half_angles(mode, state.mesh.n);
    const Vector d = static_cast<double>(state.mesh.n) * (2 * t).sin() * sharpening(t, state.model.gradient_order);
    if (d.squaredNorm() < 1) return;  // 0 but for rounding
    const std::complex<double> potential = d.dot(mode.of(c)) / d.squaredNorm();
    for (int i = 0; i < 3; ++i) c[i][mode.index] -= d[i] * potential;
  });
  return state.fourier().backward(c);
}

}  // namespace

VectorField rotational_momentum(const ReferenceState& state, SpeciesSet species, const Field& phi) {
  VectorField m = node_momentum(state.mesh, state.matter(species), state.model.mass_assignment);
  for (Field& component : m) component *= 1 + 2 * phi;
  // At order 1 the mean over a link turns the flow of a lattice into a gradient D+ f, which has no transverse part.
  if (state.model.gradient_order > 1) m = without_gradient(state, m);
  for (int i = 0; i < 3; ++i) m[i] = (m[i] + state.mesh.shifted(m[i], i, 1)) / 2;
  return m;
}

Field with_same_divergence(const ReferenceState& state, const Field& f) {
  Coefficients c = state.fourier().forward(f);
  state.fourier().for_each_mode([&](const Mode& mode) {
    const Eigen::Array3d t = half_angles(mode, state.mesh.n);
    const Eigen::Array3d s2 = t.sin().square();
    if (mode.index != 0)
      c[mode.index] *= (s2 * (1 + s2)).sum() / (s2 * sharpening(t, state.model.gradient_order)).sum();
  });
  return state.fourier().backward(c);
}

}  // namespace lapse::reference
