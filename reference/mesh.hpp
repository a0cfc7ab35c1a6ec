// The periodic mesh, its finite differences, and the weights that tie a particle to it.
#pragma once

#include <Eigen/Core>
#include <array>

#include "common/core/types.hpp"

namespace lapse::reference {

using Vector = Eigen::Vector3d;
/// One value per node, with x fastest. A link or plaquette is stored at its lowest node.
using Field = Eigen::ArrayXd;
using VectorField = std::array<Field, 3>;

/// A symmetric tensor, stored as xx, xy, xz, yy, yz, zz.
struct TensorField {
  std::array<Field, 6> components;

  static constexpr int index(int i, int j) { return i + j + (i > 0 && j > 0 ? 1 : 0); }
  Field& operator()(int i, int j) { return components[index(i, j)]; }
  const Field& operator()(int i, int j) const { return components[index(i, j)]; }
};

struct Mesh {
  Index n = 0;

  [[nodiscard]] Index size() const { return n * n * n; }
  [[nodiscard]] Index node(Index x, Index y, Index z) const { return (z * n + y) * n + x; }
  [[nodiscard]] Index stride(int axis) const { return std::array{Index{1}, n, n * n}[axis]; }
  [[nodiscard]] Field zero() const { return Field::Zero(size()); }

  /// f(x + steps e_i)
  [[nodiscard]] Field shifted(const Field& f, int i, Index steps) const;
  /// D+_i f = n (f(x + e_i) - f(x))
  [[nodiscard]] Field forward(const Field& f, int i) const;
  /// D-_i f = n (f(x) - f(x - e_i))
  [[nodiscard]] Field backward(const Field& f, int i) const;
  /// D0_i f = n (f(x + e_i) - f(x - e_i)) / 2
  [[nodiscard]] Field centred(const Field& f, int i) const;
  [[nodiscard]] VectorField forward_gradient(const Field& f) const;
  [[nodiscard]] VectorField centred_gradient(const Field& f) const;
  /// (8 (f(x + e_i) - f(x - e_i)) - (f(x + 2 e_i) - f(x - 2 e_i))) n / 12
  [[nodiscard]] VectorField fourth_order_gradient(const Field& f) const;
  /// The means over cubes of side `factor`, on a mesh of side n / factor.
  [[nodiscard]] Field downgraded(const Field& f, Index factor) const;
};

/// The axes along which a quantity sits halfway between nodes.
using Staggering = std::array<bool, 3>;
constexpr Staggering on_nodes{};
constexpr Staggering on_centres{true, true, true};
constexpr Staggering on_links(int i) { return {i == 0, i == 1, i == 2}; }
/// Where component ij of a tensor sits: on the plaquettes of the i-j plane, or on the nodes if i = j.
constexpr Staggering tensor_site(int i, int j) {
  return {(i == 0) != (j == 0), (i == 1) != (j == 1), (i == 2) != (j == 2)};
}

/// A particle's weights: nearest-grid-point along the staggered axes and cloud-in-cell along the rest.
class Cloud {
 public:
  /// `x` is in [0, 1).
  Cloud(const Mesh& mesh, const Vector& x) {
    for (int i = 0; i < 3; ++i) {
      const double in_cells = static_cast<double>(mesh.n) * x[i];
      const auto cell = static_cast<Index>(in_cells);
      const double offset = in_cells - static_cast<double>(cell);
      indices_[i] = {cell * mesh.stride(i), (cell + 1 == mesh.n ? 0 : cell + 1) * mesh.stride(i)};
      weights_[i] = {1 - offset, offset};
    }
  }

  /// Cloud-in-cell weights along all axes, among sites that are half a cell up along the staggered ones.
  static Cloud among(const Staggering& site, const Mesh& mesh, Vector x) {
    for (int i = 0; i < 3; ++i) {
      if (site[i]) x[i] -= 0.5 / static_cast<double>(mesh.n);
      if (x[i] < 0) x[i] = x[i] + 1 < 1 ? x[i] + 1 : 0;
    }
    return {mesh, x};
  }

  void deposit(Field& f, double value, const Staggering& site = on_nodes) const {
    for_each_node(site, [&](Index node, double weight) { f[node] += weight * value; });
  }

  [[nodiscard]] double interpolate(const Field& f, const Staggering& site = on_nodes) const {
    double sum = 0;
    for_each_node(site, [&](Index node, double weight) { sum += weight * f[node]; });
    return sum;
  }

  /// A vector whose component i sits on the links along i.
  [[nodiscard]] Vector interpolate_links(const VectorField& v) const {
    return {interpolate(v[0], on_links(0)), interpolate(v[1], on_links(1)), interpolate(v[2], on_links(2))};
  }

  [[nodiscard]] Vector interpolate_nodes(const VectorField& v) const {
    return {interpolate(v[0]), interpolate(v[1]), interpolate(v[2])};
  }

 private:
  template <class Visit>
  void for_each_node(const Staggering& site, const Visit& visit) const {
    const auto weights = [&](int i) { return site[i] ? std::array{1.0, 0.0} : weights_[i]; };
    const auto wx = weights(0);
    const auto wy = weights(1);
    const auto wz = weights(2);
    for (int z = 0; z < 2; ++z)
      for (int y = 0; y < 2; ++y)
        for (int x = 0; x < 2; ++x) visit(indices_[0][x] + indices_[1][y] + indices_[2][z], wx[x] * wy[y] * wz[z]);
  }

  // Per axis, for the lower and the upper node of the cell.
  std::array<std::array<Index, 2>, 3> indices_{};
  std::array<std::array<double, 2>, 3> weights_{};
};

}  // namespace lapse::reference
