// Deposits and pushes with the weights of the triangular-shaped cloud, which reach three nodes along each axis.
// A deposit's `particle` gives what it spreads over `mesh`: one value, or the coefficients of 1, phi and phi^2 at the
// node, and then the terms with phi are tallied too. A push's `particle` gets the values of `node`, interpolated.
#pragma once

#include "accelerated/formulae/deposits.hpp"
#include "accelerated/formulae/pushes.hpp"

namespace lapse::formulae {

template <class Formula>
concept Triangular = Formula::triangular;

/// Along one axis. The first node is the one below the particle's cell, plus `upper`.
template <class V>
struct TscWeights {
  LAPSE_HOST_DEVICE explicit TscWeights(V offset) {
    const V one = V{} + 1;
    upper = offset + offset < one ? V{} : one;
    const V s = offset - upper;
    const V below = one / 2 - s;
    const V above = one / 2 + s;
    of_node = {below * below / 2, one * 3 / 4 - s * s, above * above / 2};
  }

  V upper;  ///< 1 in the upper half of the cell, else 0
  Three<V> of_node;
};

/// Rest mass.
template <class Real>
struct TscMassDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr bool triangular = true;
  static constexpr bool reads_momenta = false;
  static constexpr int terms = 1;
  Real* mesh;
  Real mu;

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 1> particle(const Three<V>& /*q*/) const {
    return {{V{} + mu}};
  }
};

/// One component of mu q.
template <class Real>
struct TscFlowDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr bool triangular = true;
  static constexpr bool reads_momenta = true;
  static constexpr int terms = 1;
  Real* mesh;
  Three<Real> mu_along;

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 1> particle(const Three<V>& q) const {
    return {{dot(mu_along, q)}};
  }
};

/// T00. Tallies it less the rest mass, as SourceDeposit does.
template <class Real>
struct TscEnergyDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr bool triangular = true;
  static constexpr bool reads_momenta = true;
  static constexpr int terms = 3;
  Real* mesh;
  const Real* phi;
  Real mu;
  Real a;
  MeanShear<Real> shear{};

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 3> particle(const Three<V>& q) const {
    const Kinematics<Real, V> p(q, a, shear);
    return {p.density(mu), mu * p.kinetic()};
  }
};

/// As SlowEnergyDeposit.
template <class Real>
struct TscSlowEnergyDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr bool triangular = true;
  static constexpr bool reads_momenta = true;
  static constexpr int terms = 1;
  SlowEnergyDeposit<Real> slow;

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 1> particle(const Three<V>& q) const {
    return slow.particle(q);
  }
};

/// Adds a part of a node's sum to the mesh, and returns what is tallied of it.
template <class Formula, class V>
LAPSE_HOST_DEVICE V add_tsc_sum(const Formula& formula, const auto& at, V sum) {
  at.add(formula.mesh, sum);
  return V{};
}
template <class Real, class V>
LAPSE_HOST_DEVICE V add_tsc_sum(const TscSlowEnergyDeposit<Real>& formula, const auto& at, V sum) {
  return formula.slow.node(at, [&](int /*value*/) { return sum; });
}

/// f(x + e_i) - f(x - e_i) as three meshes. A cloud and a difference together would reach beyond the ghost cells.
template <class Real>
struct CentralDifferences {
  static constexpr Family family = Family::stencil;
  Three<Real*> to;
  const Real* from;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto differences = central_differences(at, from);
    for (int i = 0; i < 3; ++i) at.set(to[i], differences[i]);
    return decltype(at(from)){};
  }
};

/// As NewtonianPush.
template <class Real>
struct TscNewtonianPush {
  static constexpr Family family = Family::push;
  static constexpr bool triangular = true;
  static constexpr bool reads_slopes = false;
  static constexpr int count = 3;
  Three<const Real*> differences;  ///< 2 G_i / n
  Real kick;                       ///< n a dtau
  Real drift;                      ///< dtau / a
  Real scale = 1;                  ///< on q, before the kick

  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at) const {
    return std::array{at(differences[0]), at(differences[1]), at(differences[2])};
  }

  template <class V>
  LAPSE_HOST_DEVICE Three<V> particle(const std::array<Sample<V>, count>& s, Three<V>& q) const {
    for (int i = 0; i < 3; ++i) q[i] = scale * q[i] - kick / 2 * s[i].value;
    return {drift * q[0], drift * q[1], drift * q[2]};
  }
};

/// As PhiPush.
template <class Real>
struct TscRelativisticPush {
  static constexpr Family family = Family::push;
  static constexpr bool triangular = true;
  static constexpr bool reads_slopes = false;
  static constexpr int count = 4;
  Three<const Real*> differences;  ///< 2 G_i / n
  PhiPush<Real, 2> geodesic;

  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at) const {
    return std::array{at(geodesic.phi), at(differences[0]), at(differences[1]), at(differences[2])};
  }

  template <class V>
  LAPSE_HOST_DEVICE Three<V> particle(const std::array<Sample<V>, count>& s, Three<V>& q) const {
    return geodesic.particle(s, q);
  }
};

}  // namespace lapse::formulae
