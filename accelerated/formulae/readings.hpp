// Formulae for output, in double whatever the precision of the run.
#pragma once

#include "accelerated/formulae/coordinate.hpp"

namespace lapse::formulae {

/// `phi(step)` reads the nodes of the particle's cell, counted from the lowest.
template <class Real, class Corners>
LAPSE_HOST_DEVICE LocalPotential potential_at(const Position<Real>& x, Index n, const Corners& phi) {
  const auto side = static_cast<double>(n);
  Triple offset{};
  for (int axis = 0; axis < 3; ++axis) {
    offset[axis] = Coordinate<Real>::decode(x[axis]) * side - static_cast<double>(Coordinate<Real>::cell(x[axis], n));
  }
  // Along one axis after the other: the value, and the differences along the axes done so far.
  const auto between = [](double lower, double upper, double weight) { return lower + weight * (upper - lower); };
  const auto along_x = [&](int y, int z) {
    const double lower = phi(Step{0, y, z});
    const double upper = phi(Step{1, y, z});
    return std::array{between(lower, upper, offset[0]), upper - lower};
  };
  const auto along_y = [&](int z) {
    const auto lower = along_x(0, z);
    const auto upper = along_x(1, z);
    return Triple{between(lower[0], upper[0], offset[1]), between(lower[1], upper[1], offset[1]), upper[0] - lower[0]};
  };
  const Triple lower = along_y(0);
  const Triple upper = along_y(1);
  return {between(lower[0], upper[0], offset[2]),
          {side * between(lower[1], upper[1], offset[2]), side * between(lower[2], upper[2], offset[2]),
           side * (upper[0] - lower[0])}};
}

/// With the margin that Readout::read_shell promises.
LAPSE_HOST_DEVICE bool lies_in(const ShellRegion& shell, const Triple& x) {
  constexpr double margin = 1e-9;
  const Triple r{x[0] - shell.centre[0], x[1] - shell.centre[1], x[2] - shell.centre[2]};
  const double reach = shell.outer + margin;
  if (square(r) >= reach * reach) return false;
  const double distance = std::sqrt(square(r));
  return distance >= shell.inner - margin && dot(r, shell.axis) >= distance * shell.cos_opening - 2 * margin;
}

constexpr int most_components = 6;

/// Interpolates the components of a field to a point of a rank's subdomain.
template <class Real>
struct FieldProbe {
  std::array<const Real*, most_components> meshes{};
  std::array<Stagger, most_components> sites{};
  int components = 1;
  bool via_nodes = false;  ///< staggered values are averaged onto the nodes first
  Index n = 0, y_begin = 0, z_begin = 0, row_stride = 0, plane_stride = 0;

  LAPSE_HOST_DEVICE void operator()(const Triple& x, double* values) const {
    using Axis = Coordinate<double>;
    const Index lowest = Axis::cell(x[0], n) + (Axis::cell(x[1], n) - y_begin) * row_stride +
                         (Axis::cell(x[2], n) - z_begin) * plane_stride;
    for (int c = 0; c < components; ++c) {
      const auto along = [&](int axis, Index stride, const auto& value) {
        return interpolated((sites[c] >> axis & 1U) != 0, Axis::offset(x[axis], n), stride, value);
      };
      values[c] = along(2, plane_stride, [&](Index z) {
        return along(1, row_stride, [&](Index y) {
          return along(0, 1, [&](Index step) -> double { return meshes[c][lowest + z + y + step]; });
        });
      });
    }
  }

 private:
  [[nodiscard]] LAPSE_HOST_DEVICE double interpolated(bool staggered, double r, Index stride, const auto& value) const {
    const double middle = value(0);
    if (!staggered) return middle + r * (value(stride) - middle);
    if (via_nodes) return ((1 - r) * value(-stride) + middle + r * value(stride)) / 2;
    return middle + std::abs(r - 0.5) * (value(r < 0.5 ? -stride : stride) - middle);
  }
};

/// The squared modulus of a scalar, a vector, a symmetric tensor, or a trace-free one that is stored without zz.
struct ModePower {
  int components = 1;
  double scale = 1;      ///< on the field
  bool crossed = false;  ///< instead, the real part of the first component times the conjugate of the second

  /// `mode(i)` gives component i as a Complex<double>.
  template <class Mode>
  LAPSE_HOST_DEVICE double operator()(const Mode& mode) const {
    if (crossed) return (mode(0) * conj(mode(1))).re;
    double sum = 0;
    for (int i = 0; i < components; ++i) sum += norm(mode(i));
    if (components >= 5) sum += norm(mode(1)) + norm(mode(2)) + norm(mode(4));
    if (components == 5) sum += norm(mode(0) + mode(3));
    return scale * scale * sum;
  }
};

}  // namespace lapse::formulae
