// The Klein-Gordon equation and the field's stress-energy, in Poisson gauge and without B and h:
//
//   s' = e^(psi + 3 phi) p / a^2        p' = a^2 div(e^(psi - phi) grad s) - a^4 e^(psi - 3 phi) V'(s)
//
// The mesh holds what s and p have beyond their means, which single precision would otherwise round away.
#pragma once

#include "homogeneous_field.hpp"

namespace scalar {

using lapse::extension::along;
using lapse::extension::Complex;
using lapse::extension::Field;
using lapse::extension::Mode;
using lapse::extension::Node;
using lapse::extension::Offset;

/// e^x to the order that lapse keeps in the metric.
LAPSE_KERNEL double grown(double x) { return 1 + x + x * x / 2; }

/// The field at one time.
struct State {
  Field ds, dp;
  Mean mean;
  double a;
  Potential potential;

  [[nodiscard]] LAPSE_KERNEL double s(const Node& at) const { return mean.value + at(ds); }
  [[nodiscard]] LAPSE_KERNEL double p(const Node& at, Offset offset = {}) const {
    return mean.momentum + at(dp, offset);
  }
  /// The derivative along i, on the link that starts at `from`.
  [[nodiscard]] LAPSE_KERNEL double slope(const Node& at, int i, Offset from = {}) const {
    return at.side() * (at(ds, from + along(i)) - at(ds, from));
  }
  /// Its square on the node.
  [[nodiscard]] LAPSE_KERNEL double slope_squared(const Node& at, int i) const {
    return (slope(at, i) * slope(at, i) + slope(at, i, -along(i)) * slope(at, i, -along(i))) / 2;
  }
};

/// The new ds.
struct Drift {
  State f;
  double dtau;

  LAPSE_KERNEL double operator()(const Node& at) const {
    return at(f.ds) + dtau * (grown(4 * at.phi() - at.chi()) * f.p(at) - f.mean.momentum) / (f.a * f.a);
  }
};

/// The new dp.
struct Kick {
  State f;
  double dtau;

  LAPSE_KERNEL double operator()(const Node& at) const {
    const auto flux = [&](int i, Offset from) {
      return (1 - (at.chi(from) + at.chi(from + along(i))) / 2) * f.slope(at, i, from);
    };
    const auto outflow = [&](int i) { return at.side() * (flux(i, {}) - flux(i, -along(i))); };
    const double pull = grown(-2 * at.phi() - at.chi()) * f.potential.slope(f.s(at)) - f.potential.slope(f.mean.value);
    return at(f.dp) + dtau * f.a * f.a * (outflow(0) + outflow(1) + outflow(2) - f.a * f.a * pull);
  }
};

/// V''(s)
struct Curvature {
  State f;

  LAPSE_KERNEL double operator()(const Node& at) const { return f.potential.curvature(f.s(at)); }
};

/// a^3 rho less its background, where rho = e^(6 phi) p^2 / (2 a^6) + e^(2 phi) (grad s)^2 / (2 a^2) + V.
struct Density {
  State f;
  double unit;  ///< today's critical density, here and below

  LAPSE_KERNEL double operator()(const Node& at) const {
    const double volume = f.a * f.a * f.a;
    const double kinetic = (grown(6 * at.phi()) * f.p(at) * f.p(at) - f.mean.momentum * f.mean.momentum) / (2 * volume);
    const double slopes = f.slope_squared(at, 0) + f.slope_squared(at, 1) + f.slope_squared(at, 2);
    const double stored = volume * (f.potential.value(f.s(at)) - f.potential.value(f.mean.value));
    return (kinetic + f.a * grown(2 * at.phi()) * slopes / 2 + stored) / unit;
  }
};

/// -e^(2 phi) p grad s
struct Momentum {
  State f;
  double unit;

  LAPSE_KERNEL std::array<double, 3> operator()(const Node& at) const {
    const auto on_link = [&](int i) {
      return -grown(at.phi() + at.phi(along(i))) * (f.p(at) + f.p(at, along(i))) / 2 * f.slope(at, i) / unit;
    };
    return {on_link(0), on_link(1), on_link(2)};
  }
};

/// a e^(2 phi) grad_i s grad_j s. The rest of the stress is a pressure, which is no source of chi, B or h.
struct Stress {
  State f;
  double unit;

  LAPSE_KERNEL std::array<double, 6> operator()(const Node& at) const {
    const double scale = f.a * grown(2 * at.phi()) / unit;
    const auto on_node = [&](int i) { return scale * f.slope_squared(at, i); };
    const auto on_face = [&](int i, int j) {
      return scale * (f.slope(at, i) + f.slope(at, i, along(j))) * (f.slope(at, j) + f.slope(at, j, along(i))) / 4;
    };
    return {on_node(0), on_face(0, 1), on_face(0, 2), on_node(1), on_face(1, 2), on_node(2)};
  }
};

struct TwicePhi {
  LAPSE_KERNEL std::array<double, 2> operator()(const Node& at) const { return {at.phi(), at.phi()}; }
};

/// From phi to ds and dp, for a slowly rolling field among matter. ds follows the source -2 a^2 V' phi, and grows as
/// a^3 outside the horizon and as a^2 inside it; the formula joins these limits.
struct InitialModes {
  State f;
  double hubble;
  double isocurvature;  ///< a further ds, as a multiple of phi

  LAPSE_KERNEL std::array<Complex, 2> operator()(const Mode& mode, const std::array<Complex, 2>& phi) const {
    const double a2 = f.a * f.a;
    const double friction = 13.5 * hubble * hubble;
    const double stiffness = mode.k_squared() + a2 * f.potential.curvature(f.mean.value) + friction;
    const double ds = -2 * a2 * f.potential.slope(f.mean.value) / stiffness;
    const double dp = a2 * hubble * (2 + friction / stiffness) * ds - 4 * f.mean.momentum;
    return {(ds + isocurvature) * phi[0], dp * phi[1]};
  }
};

}  // namespace scalar
