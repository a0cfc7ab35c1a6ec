// How particles are stored.
#pragma once

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "accelerated/formulae/arithmetic.hpp"
#include "common/backend/particles.hpp"

namespace lapse::formulae {

/// A position along one axis.
template <class Real>
struct Coordinate;

/// In single precision, 32-bit fixed point: it wraps for free, and is 256 times finer than a float at the far end.
template <>
struct Coordinate<float> {
  using Stored = std::uint32_t;

  /// Rounds up, so that a position on a face stays in the upper cell.
  static Stored encode(double x) { return static_cast<Stored>(static_cast<std::uint64_t>(std::ceil(x * 0x1p32))); }
  LAPSE_HOST_DEVICE static double decode(Stored x) { return x * 0x1p-32; }
  LAPSE_HOST_DEVICE static Index cell(Stored x, Index n) { return (x * n) >> 32; }
  /// Within the cell, in [0, 1].
  LAPSE_HOST_DEVICE static float offset(Stored x, Index n) {
    return static_cast<float>(x * static_cast<Stored>(n)) * 0x1p-32F;
  }
  LAPSE_HOST_DEVICE static Stored advance(Stored x, float step) {
    return x + static_cast<Stored>(std::llrint((step - std::rint(step)) * 0x1p32F));
  }
};

template <>
struct Coordinate<double> {
  using Stored = double;

  static Stored encode(double x) { return x; }
  LAPSE_HOST_DEVICE static double decode(Stored x) { return x; }
  /// x n rounds to less than n for every x < 1.
  LAPSE_HOST_DEVICE static Index cell(Stored x, Index n) { return static_cast<Index>(x * static_cast<double>(n)); }
  LAPSE_HOST_DEVICE static double offset(Stored x, Index n) {
    return x * static_cast<double>(n) - static_cast<double>(cell(x, n));
  }
  /// A step that is not finite gives 0: the caller reports it, but the position must still name a cell.
  LAPSE_HOST_DEVICE static Stored advance(Stored x, double step) {
    const double moved = x + (step - std::rint(step));
    const double wrapped = moved - std::floor(moved);
    return wrapped < 1 ? wrapped : 0;
  }
};

template <class Real>
using Position = Three<typename Coordinate<Real>::Stored>;

/// One particle as it travels: 32 bytes in single precision.
template <class Real>
struct StoredParticle {
  Position<Real> x;
  Three<Real> q;
  Index id;
};

template <class Real>
StoredParticle<Real> encode(const Particle& particle) {
  StoredParticle<Real> stored{{}, {}, particle.id};
  for (int axis = 0; axis < 3; ++axis) {
    if (const bool inside = particle.x[axis] >= 0 && particle.x[axis] < 1; !inside) {
      throw std::invalid_argument("particle " + std::to_string(particle.id) + " lies outside the box");
    }
    stored.x[axis] = Coordinate<Real>::encode(particle.x[axis]);
    stored.q[axis] = static_cast<Real>(particle.q[axis]);
  }
  return stored;
}

template <class Real>
LAPSE_HOST_DEVICE Particle decode(const StoredParticle<Real>& p) {
  using Axis = Coordinate<Real>;
  return {p.id, {Axis::decode(p.x[0]), Axis::decode(p.x[1]), Axis::decode(p.x[2])}, {p.q[0], p.q[1], p.q[2]}};
}

}  // namespace lapse::formulae
