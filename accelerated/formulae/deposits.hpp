// Formulae that take particles to the mesh, in two halves. `particle` gives the values that a particle spreads over
// its cell, each with the weights of its `stagger`. `node` adds their sums, read as `sums(value, step along x)`, to
// the meshes, at most one node down or, for a staggered value, up. It is linear, so it may see the sums in parts.
#pragma once

#include "accelerated/formulae/arithmetic.hpp"
#include "accelerated/formulae/stencils.hpp"

namespace lapse::formulae {

template <class V, std::size_t Count>
struct Share {
  std::array<V, Count> values;
  V tally{};  ///< summed over the particles, together with what `node` returns; 0 for a particle at rest
};

/// Whether a deposit's `particle` takes phi, interpolated from the deposit's mesh of that name.
template <class Formula, class Real>
concept NeedsLocalPhi = requires(Formula formula, Three<Real> q) {
  formula.particle(q, Real{});
};

/// Whether it takes the particle's offsets in its cell as well.
template <class Formula, class Real>
concept NeedsOffsets = requires(Formula formula, Three<Real> q) {
  formula.particle(q, Real{}, q);
};

/// What the relativistic deposits need of a particle. mu is its mass over the volume of a cell.
template <class Real, class V>
struct Kinematics {
  LAPSE_HOST_DEVICE Kinematics(const Three<V>& q, Real scale_factor, const MeanShear<Real>& shear)
      : a(scale_factor), q2(shear.square(q)), e(root(q2 + a * a)), inverse_e(1 / e), v2(q2 * inverse_e * inverse_e) {}

  /// e, f1 and f2 times mu / a: the coefficients of 1, phi and phi^2 in rho.
  [[nodiscard]] LAPSE_HOST_DEVICE Three<V> density(Real mu) const {
    const V f1_over_e = 3 + v2;
    const V first = mu / a * e;
    return {first, first * f1_over_e, first * (f1_over_e * f1_over_e / 2 + v2 * (1 - v2))};
  }
  /// w in T_ij = w q_i q_j
  [[nodiscard]] LAPSE_HOST_DEVICE V stress_weight(Real mu, V phi) const {
    return mu / a * inverse_e * (1 + (5 - v2) * phi);
  }
  /// e / a - 1, with no cancellation
  [[nodiscard]] LAPSE_HOST_DEVICE V kinetic() const { return q2 / (a * (e + a)); }

  Real a;
  V q2, e, inverse_e, v2;
};

/// Rest mass.
template <class Real>
struct MassDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{on_node};
  static constexpr bool reads_momenta = false;
  Real* rho;
  Real mu;

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 1> particle(const Three<V>& /*q*/) const {
    return {{V{} + mu}};
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& sums) const {
    at.add(rho, sums(0));
    return decltype(sums(0)){};
  }
};

/// T00, or what it has beyond the rest mass. Tallies the latter.
template <class Real>
struct EnergyDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{on_node, on_node, on_node};
  Real* rho;
  const Real* phi;
  Real mu;
  Real a;
  MeanShear<Real> shear{};
  bool with_rest_mass = true;

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 3> particle(const Three<V>& q) const {
    const Kinematics<Real, V> p(q, a, shear);
    const Three<V> f = p.density(mu);
    return {{with_rest_mass ? f[0] : mu * p.kinetic(), f[1], f[2]}, mu * p.kinetic()};
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& sums) const {
    const auto phi_terms = at(phi) * (sums(1) + at(phi) * sums(2));
    at.add(rho, sums(0) + phi_terms);
    return phi_terms;
  }
};

/// T00 of slow particles, without the terms in v^2 phi, which makes it a single value. Tallies it less the rest mass.
template <class Real>
struct SlowEnergyDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{on_node};
  static constexpr bool reads_momenta = true;
  Real* rho;
  const Real* phi;
  Real mu;
  Real a;
  MeanShear<Real> shear{};

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 1> particle(const Three<V>& q) const {
    const V kinetic = mu * Kinematics<Real, V>(q, a, shear).kinetic();
    return {{mu + kinetic}, kinetic};
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& sums) const {
    const auto phi_terms = sums(0) * at(phi) * (3 + Real{4.5} * at(phi));
    at.add(rho, sums(0) + phi_terms);
    return phi_terms;
  }
};

/// The momentum density M_i.
template <class Real>
struct MomentumDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{link_x, link_y, link_z};
  Three<Real*> momentum;
  const Real* phi;
  Real mu;

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 3> particle(const Three<V>& q) const {
    return {{mu * q[0], mu * q[1], mu * q[2]}};
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& sums) const {
    at.add(momentum[0], sums(0) * (1 + at(phi) + at(phi, ex)));
    at.add(momentum[1], sums(1) * (1 + at(phi) + at(phi, ey)));
    at.add(momentum[2], sums(2) * (1 + at(phi) + at(phi, ez)));
    return decltype(sums(0)){};
  }
};

/// The numerator of the velocity field: mu q_i on the nodes.
template <class Real>
struct FlowDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{on_node, on_node, on_node};
  Three<Real*> flow;
  Real mu;

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 3> particle(const Three<V>& q) const {
    return {{mu * q[0], mu * q[1], mu * q[2]}};
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& sums) const {
    for (int i = 0; i < 3; ++i) at.add(flow[i], sums(i));
    return decltype(sums(0)){};
  }
};

/// Cloud-in-cell weights among sites that may be half a cell up along any axis. A cloud then reaches beyond its cell,
/// to three sites along each axis, so one pass does the nine sites of one layer along z.
/// It spreads rest_mu + energy_mu T00 + stress_mu w (left.q) (right.q), with phi taken at the particle.
template <class Real>
struct SpreadDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{cell_centre, cell_centre, cell_centre, cell_centre, cell_centre,
                                      cell_centre, cell_centre, cell_centre, cell_centre};
  Real* mesh = nullptr;
  const Real* phi = nullptr;
  Three<Real> site{};  ///< 0 or 1/2
  int layer = 0;       ///< -1, 0 or 1
  Real rest_mu = 0;
  Real energy_mu = 0;
  Real stress_mu = 0;
  Three<Real> left{}, right{};
  Real a = 1;
  MeanShear<Real> shear{};

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 9> particle(const Three<V>& q, V local_phi, const Three<V>& offset) const {
    const Kinematics<Real, V> p(q, a, shear);
    const Three<V> f = p.density(energy_mu);
    const V amount = rest_mu + f[0] + local_phi * (f[1] + local_phi * f[2]) +
                     p.stress_weight(stress_mu, local_phi) * dot(left, q) * dot(right, q);
    const auto weights = [](V beyond) {
      const V lower = beyond < 0 ? -beyond : V{};
      const V upper = beyond > 0 ? beyond : V{};
      return Three<V>{lower, 1 - lower - upper, upper};
    };
    const Three<V> x = weights(offset[0] - site[0]);
    const Three<V> y = weights(offset[1] - site[1]);
    const Three<V> z = weights(offset[2] - site[2]);
    const V in_layer = amount * (layer < 0 ? z[0] : (layer == 0 ? z[1] : z[2]));
    Share<V, 9> share{};
    LAPSE_UNROLL
    for (int i = 0; i < 9; ++i) share.values[i] = in_layer * y[i / 3] * x[i % 3];
    return share;
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& s) const {
    for (int y = 0; y < 3; ++y) at.add(mesh, s(3 * y, 1) + s(3 * y + 1) + s(3 * y + 2, -1), Step{0, y - 1, layer});
    return decltype(s(0)){};
  }
};

/// T_ij, as xx, xy, xz, yy, yz and zz; or as a TraceFreeTensor, if there is no mesh for zz.
template <class Real>
struct StressDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{on_node, face_xy, face_xz, on_node, face_yz, on_node};
  std::array<Real*, 6> stress;
  const Real* phi;
  Real mu;
  Real a;
  MeanShear<Real> shear{};

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 6> particle(const Three<V>& q, V local_phi) const {
    const V w = Kinematics<Real, V>(q, a, shear).stress_weight(mu, local_phi);
    const auto& [x, y, z] = q;
    return {{w * x * x, w * x * y, w * x * z, w * y * y, w * y * z, w * z * z}};
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& sums) const {
    const Real removed = stress[5] == nullptr ? 1 : 0;
    at.add(stress[0], sums(0) - removed * sums(5));
    at.add(stress[1], sums(1));
    at.add(stress[2], sums(2));
    at.add(stress[3], sums(3) - removed * sums(5));
    at.add(stress[4], sums(4));
    if (stress[5] != nullptr) at.add(stress[5], sums(5));
    return decltype(sums(0)){};
  }
};

/// For sums of the trace-free stress, which are xx, yy, xy, xz and yz from the value `First` on.
template <int First, class Real>
LAPSE_HOST_DEVICE void add_stress_divergence(const auto& at, const auto& s, const Three<Real*>& divergence) {
  enum Value { xx = First, yy, xy, xz, yz };
  // Each stress component enters the differences on both sides of its site.
  const auto zz = -s(xx) - s(yy);
  const auto& [vx, vy, vz] = divergence;
  at.add(vx, s(xx, 1) - s(xx) + s(xy) + s(xz));
  at.add(vx, -s(xy), ey);
  at.add(vx, -s(xz), ez);
  at.add(vy, s(xy) - s(xy, -1) - s(yy) + s(yz));
  at.add(vy, s(yy), -ey);
  at.add(vy, -s(yz), ez);
  at.add(vz, s(xz) - s(xz, -1) - zz + s(yz));
  at.add(vz, zz, -ez);
  at.add(vz, -s(yz), ey);
}

/// The particles' part of the stress divergence V. The six stress components never exist as meshes.
template <class Real>
struct DivergenceDeposit {
  static constexpr Family family = Family::deposit;
  static constexpr std::array stagger{on_node, on_node, face_xy, face_xz, face_yz};
  Three<Real*> divergence;
  const Real* phi;
  Real a;
  Real stress_mu;  ///< mu n 8 pi G / a
  MeanShear<Real> shear{};

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 5> particle(const Three<V>& q, V local_phi) const {
    const V w = Kinematics<Real, V>(q, a, shear).stress_weight(stress_mu, local_phi);
    const V third = square(q) * static_cast<Real>(1.0 / 3);
    const auto& [x, y, z] = q;
    return {{w * (x * x - third), w * (y * y - third), w * x * y, w * x * z, w * y * z}};
  }
  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& s) const {
    add_stress_divergence<0>(at, s, divergence);
    return decltype(s(0)){};
  }
};

/// The sources of gevolution's GR step in one pass: rho and V. Tallies rho less the rest mass, which single precision
/// would round away.
template <class Real>
struct SourceDeposit {
  static constexpr Family family = Family::deposit;
  enum Value { f0, f1, f2, xx, yy, xy, xz, yz };
  static constexpr std::array stagger{on_node, on_node, on_node, on_node, on_node, face_xy, face_xz, face_yz};
  Real* rho;
  Three<Real*> divergence;
  const Real* phi;
  Real mu;
  Real a;
  Real stress_mu;  ///< mu n 8 pi G / a
  MeanShear<Real> shear{};

  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Share<V, 8> particle(const Three<V>& q, V local_phi) const {
    const Kinematics<Real, V> p(q, a, shear);
    const Three<V> f = p.density(mu);
    const V w = p.stress_weight(stress_mu, local_phi);
    const V third = square(q) * static_cast<Real>(1.0 / 3);
    const auto& [x, y, z] = q;
    return {{f[0], f[1], f[2], w * (x * x - third), w * (y * y - third), w * x * y, w * x * z, w * y * z},
            mu * p.kinetic()};
  }

  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at, const auto& s) const {
    const auto phi_terms = at(phi) * (s(f1) + at(phi) * s(f2));
    at.add(rho, s(f0) + phi_terms);

    add_stress_divergence<xx>(at, s, divergence);
    return phi_terms;
  }
};

}  // namespace lapse::formulae
