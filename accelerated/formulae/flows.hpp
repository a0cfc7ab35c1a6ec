// Flows with the stencil of the force. One that is a gradient by that stencil has no curl, so it sources no B.
#pragma once

#include "accelerated/formulae/modal.hpp"
#include "common/backend/particles.hpp"

namespace lapse::formulae {

/// Any push, for some particles only.
template <class Push>
struct Selected : Push {
  Selection selection;
};

/// Turns mu q_i on the nodes into M_i.
template <class Real>
struct NodeMomentum {
  static constexpr Family family = Family::stencil;
  Real* flow;
  const Real* phi;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    at.set(flow, at(flow) * (1 + 2 * at(phi)));
    return decltype(at(phi)){};
  }
};

/// Takes the part along the centred gradient out of a vector on the nodes, and averages the rest onto the links.
template <class Real>
struct RotationOnLinks {
  static constexpr Family family = Family::projection;
  static constexpr int inputs = 3;
  static constexpr int outputs = 3;
  Real removed;     ///< 1, or 0 at gradient order 1, whose flows the average turns into forward differences
  Real sharpening;  ///< 1 / (6 n^2) at gradient order 4, else 0
  Real half_cell;

  template <class V>
  LAPSE_HOST_DEVICE Three<Complex<V>> operator()(const Wave<V>& k, const Three<Complex<V>>& v) const {
    const auto symbol = [&](int i) { return k[i].im * (1 + sharpening * norm(k[i])); };
    const Three<V> d{symbol(0), symbol(1), symbol(2)};
    // A square below 1 is 0 but for rounding.
    const V inverse = square(d) < 1 ? V{} : removed / square(d);
    const Complex<V> potential = (v[0] * d[0] + v[1] * d[1] + v[2] * d[2]) * inverse;
    const auto on_link = [&](int i) {
      return (v[i] - potential * d[i]) * Complex<V>{1 + half_cell * k[i].re, half_cell * k[i].im};
    };
    return {on_link(0), on_link(1), on_link(2)};
  }
};

/// Scales a potential so that its gradient of order 2 or 4 compresses a lattice as that of order 1 did.
template <class Real>
struct KeepDivergence {
  static constexpr Family family = Family::modal;
  Real sharpening;  ///< as above
  Real half_cell;

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const {
    const Three<Real> squares{norm(at.k[0]), norm(at.k[1]), norm(at.k[2])};
    const Real k2 = k_squared(at.k);
    if (k2 == 0) return;
    modes.set(0, modes(0) * ((k2 + half_cell * half_cell * square(squares)) / (k2 + sharpening * square(squares))));
  }
};

}  // namespace lapse::formulae
