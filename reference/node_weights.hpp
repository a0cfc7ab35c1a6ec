// A particle's weights on the nodes, for either mass assignment.
#pragma once

#include <cmath>

#include "reference/mesh.hpp"

namespace lapse::reference {

/// The triangular-shaped cloud: W(x - n_x) W(y - n_y) W(z - n_z), on the three nearest nodes along each axis.
class TriangularCloud {
 public:
  /// `x` is in [0, 1).
  TriangularCloud(const Mesh& mesh, const Vector& x) {
    for (int i = 0; i < 3; ++i) {
      const double in_cells = static_cast<double>(mesh.n) * x[i];
      for (int j = 0; j < 3; ++j) {
        const Index node = static_cast<Index>(std::floor(in_cells + 0.5)) + j - 1;
        indices_[i][j] = (node + mesh.n) % mesh.n * mesh.stride(i);
        weights_[i][j] = window(std::abs(in_cells - static_cast<double>(node)));
      }
    }
  }

  void deposit(Field& f, double value) const {
    for_each_node([&](Index node, double weight) { f[node] += weight * value; });
  }

  [[nodiscard]] double interpolate(const Field& f) const {
    double sum = 0;
    for_each_node([&](Index node, double weight) { sum += weight * f[node]; });
    return sum;
  }

  [[nodiscard]] Vector interpolate_nodes(const VectorField& v) const {
    return {interpolate(v[0]), interpolate(v[1]), interpolate(v[2])};
  }

 private:
  /// W at a distance of up to 3/2 cells.
  static double window(double s) { return s < 0.5 ? 0.75 - s * s : (1.5 - s) * (1.5 - s) / 2; }

  template <class Visit>
  void for_each_node(const Visit& visit) const {
    const auto& [wx, wy, wz] = weights_;
    for (int z = 0; z < 3; ++z)
      for (int y = 0; y < 3; ++y)
        for (int x = 0; x < 3; ++x) visit(indices_[0][x] + indices_[1][y] + indices_[2][z], wx[x] * wy[y] * wz[z]);
  }

  std::array<std::array<Index, 3>, 3> indices_{};
  std::array<std::array<double, 3>, 3> weights_{};
};

/// Calls `use` with the cloud of a particle at x.
template <class Use>
auto with_cloud(MassAssignment assignment, const Mesh& mesh, const Vector& x, const Use& use) {
  return assignment == MassAssignment::triangular_cloud ? use(TriangularCloud(mesh, x)) : use(Cloud(mesh, x));
}

}  // namespace lapse::reference
