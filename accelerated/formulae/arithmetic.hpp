// What the formulae in this folder are written in. Each is a template over V: a scalar, or a SIMD pack of them.
#pragma once

#include <array>
#include <cmath>
#include <type_traits>

#include "accelerated/formulae/portable.hpp"

namespace lapse::formulae {

template <class V>
using Three = std::array<V, 3>;

template <class V>
LAPSE_HOST_DEVICE V root(V value) {
  if constexpr (std::is_floating_point_v<V>) {
    return std::sqrt(value);
  } else {
    for (unsigned lane = 0; lane < sizeof(V) / sizeof(value[0]); ++lane) value[lane] = std::sqrt(value[lane]);
    return value;
  }
}

template <class V>
LAPSE_HOST_DEVICE V square(const Three<V>& v) {
  return v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
}

template <class A, class B>
LAPSE_HOST_DEVICE auto dot(const Three<A>& u, const Three<B>& v) {
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

/// The uniform h_ij of anisotropic expansion, by rows. Other runs only pay for a test of `present`.
template <class Real>
struct MeanShear {
  bool present = false;
  Three<Three<Real>> h{};

  /// (delta_ij - h_ij) q_j
  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE Three<V> raised(const Three<V>& q) const {
    if (__builtin_expect(!present, 1)) return q;
    return {q[0] - dot(h[0], q), q[1] - dot(h[1], q), q[2] - dot(h[2], q)};
  }
  template <class V>
  [[nodiscard]] LAPSE_HOST_DEVICE V square(const Three<V>& q) const {
    return dot(q, raised(q));
  }
};

template <class V>
struct Complex {
  V re, im;
  friend LAPSE_HOST_DEVICE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
  friend LAPSE_HOST_DEVICE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
  friend LAPSE_HOST_DEVICE Complex operator*(Complex a, V b) { return {a.re * b, a.im * b}; }
  friend LAPSE_HOST_DEVICE Complex operator*(Complex a, Complex b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend LAPSE_HOST_DEVICE Complex conj(Complex a) { return {a.re, -a.im}; }
  friend LAPSE_HOST_DEVICE V norm(Complex a) { return a.re * a.re + a.im * a.im; }
};

/// A displacement on the mesh, in cells.
struct Step {
  int x = 0, y = 0, z = 0;
  friend constexpr Step operator+(Step a, Step b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend constexpr Step operator-(Step a, Step b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  constexpr Step operator-() const { return {-x, -y, -z}; }
};
LAPSE_CONSTANT Step here{};
LAPSE_CONSTANT Step ex{1, 0, 0};
LAPSE_CONSTANT Step ey{0, 1, 0};
LAPSE_CONSTANT Step ez{0, 0, 1};

/// The axes along which a quantity lies half a cell above its node. Particles use nearest-grid-point weights along
/// those and cloud-in-cell weights along the rest.
enum Stagger : unsigned {
  on_node = 0,
  link_x = 1,
  link_y = 2,
  link_z = 4,
  face_xy = 3,
  face_xz = 5,
  face_yz = 6,
  cell_centre = 7
};

/// The families of kernel; a back end has one loop for each.
enum class Family {
  stencil,     ///< at each node
  projection,  ///< at each Fourier mode
  modal,       ///< at each Fourier mode, with its wave numbers and with arrays that are kept in Fourier space
  deposit,     ///< from particles to nodes
  push,        ///< from nodes to particles
};

}  // namespace lapse::formulae
