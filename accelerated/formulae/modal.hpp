// Formulae that need a mode's wave numbers, or arrays of modes that last from step to step. They work in place on the
// components of a transform, through `modes(i)` and `modes.set(i, value)`, before or after a projection.
#pragma once

#include <cmath>
#include <numbers>

#include "accelerated/formulae/projections.hpp"
#include "common/core/types.hpp"

namespace lapse::formulae {

template <class Real>
struct ModeSite {
  Three<Index> waves;  ///< signed
  Wave<Real> k;
  Index stored;  ///< its index in an array of modes
};

/// Adds the phases times a function of |n|^2, and of |n_i| for each axis.
template <class Real>
struct AddLinear {
  static constexpr Family family = Family::modal;
  int component;
  const Complex<Real>* phases;
  const Real* by_square;
  Index largest_square;
  const Real* by_axis;

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const {
    const auto [x, y, z] = at.waves;
    if (square(at.waves) > largest_square) return;
    const Real factor = by_square[square(at.waves)] * by_axis[x] * by_axis[y < 0 ? -y : y] * by_axis[z < 0 ? -z : z];
    modes.set(component, modes(component) + phases[at.stored] * factor);
  }
};

template <class Real>
struct StoreModes {
  static constexpr Family family = Family::modal;
  Complex<Real>* array;

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const { array[at.stored] = modes(0); }
};

/// Multiplies by a function of |n|^2.
template <class Real>
struct ScaleBySquare {
  static constexpr Family family = Family::modal;
  const Real* by_square;

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const {
    modes.set(0, modes(0) * by_square[square(at.waves)]);
  }
};

/// Adds the filtered modes to a sum, which takes their place.
template <class Real>
struct SumFiltered {
  static constexpr Family family = Family::modal;
  const Complex<Real>* filter;
  Complex<Real>* sum;

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const {
    sum[at.stored] = sum[at.stored] + modes(0) * filter[at.stored];
    modes.set(0, sum[at.stored]);
  }
};

/// Components 2 i and 2 i + 1 are one density on the nodes and on the cell centres. Their mean becomes component i.
template <class Real>
struct Interlace {
  static constexpr Family family = Family::modal;
  int pairs;
  Index n;

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const {
    const double angle =
        -std::numbers::pi * static_cast<double>(at.waves[0] + at.waves[1] + at.waves[2]) / static_cast<double>(n);
    const Complex<Real> phase{static_cast<Real>(std::cos(angle)), static_cast<Real>(std::sin(angle))};
    modes.set(0, (modes(0) + modes(1) * phase) * Real{0.5});
    if (pairs == 2) modes.set(1, (modes(2) + modes(3) * phase) * Real{0.5});
  }
};

/// The modes of u = a h, of u', and of the force f = 2 a TT(S) at the same time.
template <class Real>
struct WaveArrays {
  TraceFreeTensor<Complex<Real>*> u, rate, force;
};

/// Advances u'' + (k^2 - a''/a) u = f over a step, exactly for an f that is linear in time, so that modes which turn
/// many times in a step keep their phase and amplitude. It follows TensorModes.
template <class Real>
struct AdvanceWaves {
  static constexpr Family family = Family::modal;
  WaveArrays<Real> waves;
  double a;
  double dtau;
  double acceleration;

  /// With x^2 = z: cos x, sin x / x, (1 - cos x) / x^2 and (x - sin x) / x^3.
  LAPSE_HOST_DEVICE static std::array<double, 4> stumpff(double z) {
    if (std::abs(z) > 1) {
      const double x = std::sqrt(std::abs(z));
      const double c0 = z > 0 ? std::cos(x) : std::cosh(x);
      const double c1 = (z > 0 ? std::sin(x) : std::sinh(x)) / x;
      return {c0, c1, (1 - c0) / z, (1 - c1) / z};
    }
    double c2 = 1;
    double c3 = 1;
    for (int j = 18; j > 2; j -= 2) {
      c2 = 1 - z * c2 / (j * (j - 1));
      c3 = 1 - z * c3 / (j * (j + 1));
    }
    return {1 - z * c2 / 2, 1 - z * c3 / 6, c2 / 2, c3 / 6};
  }

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const {
    const double k2 = k_squared(at.k);
    const double omega_squared = k2 - acceleration;
    const auto c = stumpff(omega_squared * dtau * dtau);
    const auto times = [](Complex<Real> value, double factor) { return value * static_cast<Real>(factor); };
    LAPSE_UNROLL
    for (int i = 0; i < 5; ++i) {
      const Complex<Real> u = waves.u[i][at.stored];
      const Complex<Real> rate = waves.rate[i][at.stored];
      const Complex<Real> before = waves.force[i][at.stored];
      const Complex<Real> after = times(modes(i), a * k2);
      waves.u[i][at.stored] = times(u, c[0]) + times(rate, dtau * c[1]) + times(before, dtau * dtau * c[2]) +
                              times(after - before, dtau * dtau * c[3]);
      waves.rate[i][at.stored] = times(rate, c[0]) - times(u, omega_squared * dtau * c[1]) +
                                 times(before, dtau * c[1]) + times(after - before, dtau * c[2]);
      waves.force[i][at.stored] = after;
    }
  }
};

/// Replaces five components by of_u u + of_rate u'.
template <class Real>
struct RecallWaves {
  static constexpr Family family = Family::modal;
  WaveArrays<Real> waves;
  Real of_u;
  Real of_rate;

  LAPSE_HOST_DEVICE void operator()(const ModeSite<Real>& at, const auto& modes) const {
    LAPSE_UNROLL
    for (int i = 0; i < 5; ++i) modes.set(i, waves.u[i][at.stored] * of_u + waves.rate[i][at.stored] * of_rate);
  }
};

}  // namespace lapse::formulae
