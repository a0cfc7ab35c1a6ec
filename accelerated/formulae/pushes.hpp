// Formulae that move particles, in two halves. `node` gives the values to interpolate, each with the weights of its
// `stagger`. `particle` gets them as a Sample, updates q, and returns the displacement.
#pragma once

#include "accelerated/formulae/arithmetic.hpp"
#include "accelerated/formulae/stencils.hpp"
#include "common/backend/particles.hpp"

namespace lapse::formulae {

/// An interpolated value, and the interpolated forward differences (per cell) along the axes that are not staggered.
template <class V>
struct Sample {
  V value;
  Three<V> slope;
};

/// Whether a push is for some particles only.
template <class Formula>
concept Selective = requires(Formula formula) {
  formula.selection;
};

/// A push without its drift, which the compiler then leaves out. No particle moves, even if its momentum is not finite.
template <class Push>
struct KickOnly : Push {
  static constexpr bool stationary = true;

  template <class Samples, class V>
  LAPSE_HOST_DEVICE Three<V> particle(const Samples& s, Three<V>& q) const {
    Push::particle(s, q);
    return {};
  }
};

template <class Formula>
concept Stationary = Formula::stationary;

/// f_i(x + e_i) - f_i(x - e_i). With f_i = phi this gives the gradient of second order, and with
/// f_i = phi - (phi(x + e_i) - 2 phi + phi(x - e_i)) / 6 that of fourth order.
template <class Real>
LAPSE_HOST_DEVICE auto differences_by_axis(const auto& at, const Three<const Real*>& f) {
  return std::array{at(f[0], ex) - at(f[0], -ex), at(f[1], ey) - at(f[1], -ey), at(f[2], ez) - at(f[2], -ez)};
}

/// The GR kick and drift. Order 0 follows a TSC kick: it leaves out the force from phi, and takes that from chi
/// by central differences, with chi in `phi_by_axis`.
template <class Real, int Order>
struct RelativisticPush {
  static constexpr Family family = Family::push;
  // Values are interpolated in fours, and their slopes cost extra, so those that need slopes come first.
  enum Value { chi_value, b_values, phi_value = 4, b_differences, phi_differences = 8 };
  static constexpr auto stagger = std::array < Stagger, Order == 1 ? 8 : 11 > {on_node, link_x, link_y, link_z};
  static constexpr bool reads_slopes = true;
  const Real* phi;
  Three<const Real*> phi_by_axis;
  const Real* chi;
  Three<const Real*> b;
  Real a_kick_squared;
  Real kick;    ///< n dtau
  Real kick_b;  ///< n dtau / a^2
  Real a_drift_squared;
  Real drift;            ///< dtau
  Real drift_potential;  ///< dtau, for the terms with phi and chi
  Real drift_b;          ///< dtau / a^2
  MeanShear<Real> shear{};
  Real chi_in_kick = 1;   ///< the time for which chi acts, over that of the kick
  Real chi_in_drift = 1;  ///< the same for the drift, over chi_in_kick

  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at) const {
    std::array<decltype(at(phi)), stagger.size()> values{chi_in_kick * at(chi),
                                                         at(b[0]),
                                                         at(b[1]),
                                                         at(b[2]),
                                                         at(phi),
                                                         at(b[0]) - at(b[0], -ex),
                                                         at(b[1]) - at(b[1], -ey),
                                                         at(b[2]) - at(b[2], -ez)};
    if constexpr (Order != 1) {
      const auto differences = differences_by_axis(at, phi_by_axis);
      for (int i = 0; i < 3; ++i) values[phi_differences + i] = differences[i] * ((Order == 0 ? chi_in_kick : 1) / 2);
    }
    return values;
  }

  template <class V>
  LAPSE_HOST_DEVICE Three<V> particle(const std::array<Sample<V>, stagger.size()>& s, Three<V>& q) const {
    const V p = s[phi_value].value;
    const Three<V> old = q;
    const V q2 = shear.square(old);
    const V e_squared = q2 + a_kick_squared;
    const V v2 = q2 / e_squared;
    const V force = (1 + v2) * (1 + (1 - v2) * p) + 4 * p * v2;
    const V e = root(e_squared);
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3;
      const int k = (i + 2) % 3;
      V gradient = s[phi_value].slope[i];
      if constexpr (Order != 1) gradient = s[phi_differences + i].value;
      const V dragging =
          old[i] * s[b_differences + i].value + old[j] * s[b_values + j].slope[i] + old[k] * s[b_values + k].slope[i];
      q[i] -= kick * e * (Order == 0 ? -gradient : force * gradient - s[chi_value].slope[i]) + kick_b * dragging;
    }

    const Three<V> raised = shear.raised(q);
    const V inverse_e = 1 / root(dot(q, raised) + a_drift_squared);
    const V lapse = (3 - dot(q, raised) * inverse_e * inverse_e) * p - chi_in_drift * s[chi_value].value;
    const V time = (drift + drift_potential * lapse) * inverse_e;
    const auto displacement = [&](int i) { return time * raised[i] + drift_b * s[b_values + i].value; };
    return {displacement(0), displacement(1), displacement(2)};
  }
};

/// The GR kick and drift by phi alone.
template <class Real, int Order>
struct PhiPush {
  static constexpr Family family = Family::push;
  static constexpr auto stagger = std::array < Stagger, Order == 1 ? 1 : 4 > {};
  static constexpr bool reads_slopes = Order == 1;
  const Real* phi;
  Three<const Real*> phi_by_axis;
  Real a_kick_squared;
  Real kick;  ///< n dtau
  Real a_drift_squared;
  Real drift;            ///< dtau
  Real drift_potential;  ///< dtau, for the term with phi
  MeanShear<Real> shear{};

  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at) const {
    if constexpr (Order == 1) {
      return std::array{at(phi)};
    } else {
      const auto differences = differences_by_axis(at, phi_by_axis);
      return std::array{at(phi), differences[0], differences[1], differences[2]};
    }
  }

  template <class V>
  LAPSE_HOST_DEVICE Three<V> particle(const std::array<Sample<V>, stagger.size()>& s, Three<V>& q) const {
    const V p = s[0].value;
    const V q2 = shear.square(q);
    const V e = root(q2 + a_kick_squared);
    const V v2 = q2 / (q2 + a_kick_squared);
    const V impulse = kick * e * ((1 + v2) * (1 + (1 - v2) * p) + 4 * p * v2);
    for (int i = 0; i < 3; ++i) {
      if constexpr (Order == 1) {
        q[i] -= impulse * s[0].slope[i];
      } else {
        q[i] -= impulse / 2 * s[1 + i].value;
      }
    }
    const Three<V> raised = shear.raised(q);
    const V inverse_e = 1 / root(dot(q, raised) + a_drift_squared);
    const V time = (drift + drift_potential * (3 - dot(q, raised) * inverse_e * inverse_e) * p) * inverse_e;
    return {time * raised[0], time * raised[1], time * raised[2]};
  }
};

/// q' = -a grad phi, then x' = q / a.
template <class Real, int Order>
struct NewtonianPush {
  static constexpr Family family = Family::push;
  static constexpr auto stagger = std::array < Stagger, Order == 1 ? 1 : 3 > {};
  static constexpr bool reads_slopes = Order == 1;
  Three<const Real*> phi_by_axis;
  Real kick;       ///< n a dtau
  Real drift;      ///< dtau / a
  Real scale = 1;  ///< on q, before the kick

  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at) const {
    if constexpr (Order == 1) {
      return std::array{at(phi_by_axis[0])};
    } else {
      return differences_by_axis(at, phi_by_axis);
    }
  }

  template <class V>
  LAPSE_HOST_DEVICE Three<V> particle(const std::array<Sample<V>, stagger.size()>& s, Three<V>& q) const {
    for (int i = 0; i < 3; ++i) {
      if constexpr (Order == 1) {
        q[i] = scale * q[i] - kick * s[0].slope[i];
      } else {
        q[i] = scale * q[i] - kick / 2 * s[i].value;
      }
    }
    return {drift * q[0], drift * q[1], drift * q[2]};
  }
};

/// Initial conditions: displaces the selected particles by a multiple of the gradient of a potential, or gives them
/// that as momentum.
template <class Real>
struct PotentialFlow {
  static constexpr Family family = Family::push;
  static constexpr std::array stagger{on_node};
  static constexpr bool reads_slopes = true;
  const Real* potential;
  Real factor;  ///< on the differences per cell
  bool sets_momenta;
  bool keeps_momenta;
  Selection selection;

  [[nodiscard]] LAPSE_HOST_DEVICE auto node(const auto& at) const { return std::array{at(potential)}; }

  template <class V>
  LAPSE_HOST_DEVICE Three<V> particle(const std::array<Sample<V>, 1>& s, Three<V>& q) const {
    const Three<V> flow{factor * s[0].slope[0], factor * s[0].slope[1], factor * s[0].slope[2]};
    if (!sets_momenta) return flow;
    for (int i = 0; i < 3; ++i) q[i] = keeps_momenta ? q[i] + flow[i] : flow[i];
    return {};
  }
};

}  // namespace lapse::formulae
