// Formulae at a node. `at(f, step)` reads mesh f near the node, and `at.set` and `at.add` write.
// What a stencil returns is summed over the nodes.
#pragma once

#include "accelerated/formulae/arithmetic.hpp"

namespace lapse::formulae {

/// f(x + e_i) - f(x - e_i) about the node `centre`, which is 2 D0_i f / n.
template <class Site, class Real>
LAPSE_HOST_DEVICE auto central_differences(const Site& at, const Real* f, Step centre = here) {
  return std::array{at(f, centre + ex) - at(f, centre - ex), at(f, centre + ey) - at(f, centre - ey),
                    at(f, centre + ez) - at(f, centre - ez)};
}

/// 4 g_i^j g_j^i / n^2 on the i-j face whose lowest node is `corner`: the difference of the squared diagonals.
template <class Site, class Real>
LAPSE_HOST_DEVICE auto face_product(const Site& at, const Real* f, Step i, Step j, Step corner = here) {
  const auto rising = at(f, corner + i + j) - at(f, corner);
  const auto falling = at(f, corner + i) - at(f, corner + j);
  return (rising + falling) * (rising - falling);
}

/// to = scale from + shift. Sums the result.
template <class Real>
struct Affine {
  static constexpr Family family = Family::stencil;
  Real* to;
  const Real* from;
  Real scale = 1;
  Real shift = 0;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto value = scale * at(from) + shift;
    at.set(to, value);
    return value;
  }
};

/// to += from. Sums the result.
template <class Real>
struct Accumulate {
  static constexpr Family family = Family::stencil;
  Real* to;
  const Real* from;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto value = at(to) + at(from);
    at.set(to, value);
    return value;
  }
};

/// Sets `to`, or adds to it, a weighted sum of a node of `from` and its two neighbours along an axis.
template <class Real>
struct ThreePoint {
  static constexpr Family family = Family::stencil;
  Real* to;
  const Real* from;
  Step axis;
  Three<Real> weights;  ///< of the node itself, and of the differences to the one below and to the one above
  bool adds = true;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto middle = at(from);
    const auto value =
        weights[0] * middle + (weights[1] * (at(from, -axis) - middle) + weights[2] * (at(from, axis) - middle));
    at.set(to, adds ? at(to) + value : value);
    return decltype(value){};
  }
};

/// One component of v = flow (1 + 6 phi - chi) / (a rho). An empty node scales the value that it had.
template <class Real>
struct Velocity {
  static constexpr Family family = Family::stencil;
  Real* v;
  const Real* flow;
  const Real* rho;
  const Real* phi;
  const Real* chi;
  Real relativistic;  ///< 1 in GR, and 0 in Newton mode
  Real a;
  Real growth;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto density = at(rho);
    const auto empty = density < static_cast<Real>(1e-30);
    const auto moving = at(flow) * (1 + relativistic * (6 * at(phi) - at(chi))) / (a * (empty ? 1 + density : density));
    at.set(v, empty ? growth * at(v) : moving);
    return decltype(moving){};
  }
};

/// Turns rho into the source s of the phi equation. Sums s less its large terms, coupling (rho - mean),
/// -friction phi and 3 H rate, whose means the caller knows in double.
template <class Real>
struct PhiSource {
  static constexpr Family family = Family::stencil;
  Real* rho;
  const Real* phi;
  const Real* chi;
  Real coupling;  ///< 4 pi G / a
  Real mean_density;
  Real three_hubble_squared;  ///< 3 H^2
  Real friction;              ///< 3 H / dtau_implicit
  Real n_squared;
  const Real* rate = nullptr;  ///< of phi
  Real three_hubble = 0;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto p = at(phi);
    const auto matter = coupling * (at(rho) - mean_density);
    const auto small = matter * 2 * p * (p - 1) + n_squared / 8 * square(central_differences(at, phi)) +
                       three_hubble_squared * (p - at(chi) - 3 * p * p);
    const auto source = matter + small - friction * p;
    at.set(rho, rate != nullptr ? source + three_hubble * at(rate) : source);
    return small;
  }
};

/// Shifts the new phi to its mean, and corrects the rate by how far the prediction missed. Sums the new phi.
template <class Real>
struct CorrectPhi {
  static constexpr Family family = Family::stencil;
  Real* phi;
  Real* rate;
  const Real* predicted;
  Real mean;
  Real gain;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto value = at(phi) + mean;
    at.set(phi, value);
    at.add(rate, gain * (value - at(predicted)));
    return value;
  }
};

/// Adds to V_i the divergence of the trace-free part of 2 d_i phi d_j phi.
template <class Real, int Axis>
struct PhiStressDivergence {
  static constexpr Family family = Family::stencil;
  Real* divergence;
  const Real* phi;
  Real n_cubed;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    constexpr Three<Step> unit{ex, ey, ez};
    constexpr int second = (Axis + 1) % 3;
    constexpr int third = (Axis + 2) % 3;
    const auto thrice_diagonal = [&](Step node) {
      const auto d = central_differences(at, phi, node);
      return 2 * d[Axis] * d[Axis] - d[second] * d[second] - d[third] * d[third];
    };
    const auto shear = [&](Step j) {
      return face_product(at, phi, unit[Axis], j) - face_product(at, phi, unit[Axis], j, -j);
    };
    const auto value = n_cubed / 6 * (thrice_diagonal(unit[Axis]) - thrice_diagonal(here)) +
                       n_cubed / 2 * (shear(unit[second]) + shear(unit[third]));
    at.add(divergence, value);
    return decltype(value){};
  }
};

/// A symmetric tensor of which only the trace-free part matters, as xx - zz, xy, xz, yy - zz and yz.
template <class T>
using TraceFreeTensor = std::array<T, 5>;

/// Adds 2 d_i phi d_j phi to a stress.
template <class Real>
struct PhiStress {
  static constexpr Family family = Family::stencil;
  TraceFreeTensor<Real*> stress;
  const Real* phi;
  Real n_squared;

  LAPSE_HOST_DEVICE auto operator()(const auto& at) const {
    const auto d = central_differences(at, phi);
    const Real scale = n_squared / 2;
    at.add(stress[0], scale * (d[0] * d[0] - d[2] * d[2]));
    at.add(stress[1], scale * face_product(at, phi, ex, ey));
    at.add(stress[2], scale * face_product(at, phi, ex, ez));
    at.add(stress[3], scale * (d[1] * d[1] - d[2] * d[2]));
    at.add(stress[4], scale * face_product(at, phi, ey, ez));
    return decltype(at(phi)){};
  }
};

}  // namespace lapse::formulae
