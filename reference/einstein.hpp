// Einstein's equations on the mesh, each solved for its part of the metric.
#pragma once

#include "common/backend/backend.hpp"
#include "reference/fourier.hpp"
#include "reference/particles.hpp"

namespace lapse::reference {

struct Metric {
  Field phi;
  Field chi;
  VectorField b;  ///< a^2 B
  MeanShear shear;
};

class Einstein {
 public:
  Einstein(const Mesh& mesh, double four_pi_g) : mesh_(mesh), fourier_(mesh), four_pi_g_(four_pi_g) {}

  [[nodiscard]] const Fourier& fourier() const { return fourier_; }

  /// The Hamiltonian constraint, implicit in phi' = rate + (new phi - old phi) / dtau_implicit.
  /// `linear` is the density of the linear species, which is good to first order only.
  [[nodiscard]] Field phi(const Field& rho, const Field& linear, const Metric& old, const Field& rate,
                          const PhiStep& step) const;
  /// Poisson's equation, with zero mean.
  [[nodiscard]] Field newtonian_phi(const Field& rest_mass, double a, double screening = 0) const;
  /// S_ij: the particles' stress and that of the gradients of phi.
  [[nodiscard]] TensorField total_stress(const TensorField& t, const Field& phi, double a) const;
  /// V_i: the divergence of the trace-free part of S_ij.
  [[nodiscard]] VectorCoefficients stress_divergence(const TensorField& s) const;
  [[nodiscard]] Field chi(const VectorCoefficients& v) const;
  /// b' / a^2, from the transverse part of V.
  [[nodiscard]] VectorField b_rate(const VectorCoefficients& v) const;
  /// The momentum constraint.
  [[nodiscard]] VectorField elliptic_b(const VectorField& momentum_density) const;
  /// The h_ij that the stress would hold up if it stood still.
  [[nodiscard]] TensorField h(const TensorField& s) const;

 private:
  /// factor v_transverse / k^2
  [[nodiscard]] VectorField transverse_potential(VectorCoefficients v, double factor) const;

  Mesh mesh_;
  Fourier fourier_;
  double four_pi_g_;
};

}  // namespace lapse::reference
