// Formulae at a Fourier mode. K_i is the symbol of the forward difference, and -conj(K_i) of the backward one.
// They divide by k^2 freely: the loop sets the mode k = 0 to zero afterwards.
#pragma once

#include "accelerated/formulae/arithmetic.hpp"
#include "accelerated/formulae/stencils.hpp"

namespace lapse::formulae {

template <class V>
using Wave = Three<Complex<V>>;

template <class V>
LAPSE_HOST_DEVICE V k_squared(const Wave<V>& k) {
  return norm(k[0]) + norm(k[1]) + norm(k[2]);
}

/// Minus the divergence of a vector on the links.
template <class V>
LAPSE_HOST_DEVICE Complex<V> convergence(const Wave<V>& k, const Three<Complex<V>>& v) {
  return conj(k[0]) * v[0] + conj(k[1]) * v[1] + conj(k[2]) * v[2];
}

/// f = factor s / (k^2 + screening)
template <class Real>
struct ScreenedPoisson {
  static constexpr Family family = Family::projection;
  static constexpr int inputs = 1;
  static constexpr int outputs = 1;
  Real factor;
  Real screening;

  template <class V>
  LAPSE_HOST_DEVICE std::array<Complex<V>, 1> operator()(const Wave<V>& k, const std::array<Complex<V>, 1>& s) const {
    return {s[0] * (factor / (k_squared(k) + screening))};
  }
};

/// From a vector v on the links: factor v_transverse / k^2, and then -(3/2) conj(K).v / k^4.
/// For the stress divergence these are the change of b and chi; for the momentum density the first is b.
template <class Real>
struct Helmholtz {
  static constexpr Family family = Family::projection;
  static constexpr int inputs = 3;
  static constexpr int outputs = 4;
  Real factor;

  template <class V>
  LAPSE_HOST_DEVICE std::array<Complex<V>, 4> operator()(const Wave<V>& k, const Three<Complex<V>>& v) const {
    const V inverse = 1 / k_squared(k);
    const Complex<V> potential = convergence(k, v) * inverse;
    const auto transverse = [&](int i) { return (v[i] - k[i] * potential) * (factor * inverse); };
    return {transverse(0), transverse(1), transverse(2), potential * (Real{-1.5} * inverse)};
  }
};

/// h = 2 TT(S) / k^2, as xx, xy, xz, yy and yz. Differences between the staggered sites stand in for the phase
/// shifts: TT_ij = S_ij + d_i u_j + d_j u_i - delta_ij (tr S - m) / 2, where m = -div div S / k^2 and
/// u = (div S - grad (tr S + m) / 4) / k^2.
template <class Real>
struct TensorModes {
  static constexpr Family family = Family::projection;
  static constexpr int inputs = 5;
  static constexpr int outputs = 5;

  template <class V>
  LAPSE_HOST_DEVICE std::array<Complex<V>, 5> operator()(const Wave<V>& k, const TraceFreeTensor<Complex<V>>& s) const {
    const auto& [xx, xy, xz, yy, yz] = s;
    const V one = V{} + 1;
    const V inverse = one / k_squared(k);
    const Three<Complex<V>> div{k[0] * xx - conj(k[1]) * xy - conj(k[2]) * xz,
                                k[1] * yy - conj(k[0]) * xy - conj(k[2]) * yz,
                                Complex<V>{} - conj(k[0]) * xz - conj(k[1]) * yz};
    const Complex<V> m = convergence(k, div) * inverse;
    const Complex<V> potential = (xx + yy + m) * (one / 4);
    const Complex<V> isotropic = (xx + yy - m) * (one / 2);
    const Three<Complex<V>> u{(div[0] - k[0] * potential) * inverse, (div[1] - k[1] * potential) * inverse,
                              (div[2] - k[2] * potential) * inverse};
    const V scale = 2 * inverse;
    const auto diagonal = [&](Complex<V> value, int i) {
      return (value - conj(k[i]) * u[i] * (2 * one) - isotropic) * scale;
    };
    const auto mixed = [&](Complex<V> value, int i, int j) { return (value + k[i] * u[j] + k[j] * u[i]) * scale; };
    return {diagonal(xx, 0), mixed(xy, 0, 1), mixed(xz, 0, 2), diagonal(yy, 1), mixed(yz, 1, 2)};
  }
};

}  // namespace lapse::formulae
