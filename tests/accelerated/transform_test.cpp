// The distributed transform on a mesh so large that each of its pipelines reuses its buffers.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "accelerated/cpu/column_transform.hpp"
#include "accelerated/cpu/plane_transform.hpp"

namespace lapse::cpu {
namespace {

constexpr Index n = 67;
constexpr Index components = 3;

/// No two nodes and no two meshes have the same value.
double node_value(Index mesh, Index x, Index y, Index z) {
  return std::sqrt(static_cast<double>(((mesh * n + z) * n + y) * n + x));
}

/// Output i is input 2 - i, moved by (1, 2, 3) nodes.
void move_and_swap(const Column<double>& column, int /*thread*/) {
  for (Index kz = 0; kz < n; ++kz) {
    const auto turn =
        std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(column.kx + 2 * column.ky + 3 * kz) / n);
    std::swap(column.modes[0][kz], column.modes[2][kz]);
    for (const int i : {0, 2}) column.modes[i][kz] *= turn;
  }
}

void expect_the_shift_theorem(parallel::RankGrid grid) {
  const parallel::Domain domain(n, grid);
  const MeshLayout layout(domain.decomposition);
  const auto for_each_node = [&](const Mesh<double>& mesh, const auto& visit) {
    for (Index row = 0; row < layout.ny * layout.nz; ++row) {
      const Index y = row % layout.ny;
      const Index z = row / layout.ny;
      for (Index x = 0; x < n; ++x)
        visit(mesh.row(y, z)[x], x, domain.decomposition.y.begin + y, domain.decomposition.z.begin + z);
    }
  };
  std::array<Mesh<double>, components> meshes;
  MeshList<double> all;
  for (Index i = 0; i < components; ++i) {
    all.push_back(&(meshes[i] = Mesh<double>(layout)));
    for_each_node(meshes[i], [&](double& value, Index x, Index y, Index z) { value = node_value(i, x, y, z); });
  }

  PlaneTransform<double> planes(domain, layout);
  planes.forward(all);
  ColumnTransform<double>(domain, layout).run({all, {all[0], nullptr, all[2]}, move_and_swap});
  planes.backward({all[0], all[2]});

  Index wrong = 0;
  for (const Index i : {0, 2}) {
    for_each_node(meshes[i], [&](double value, Index x, Index y, Index z) {
      wrong += std::abs(value - node_value(2 - i, (x + 1) % n, (y + 2) % n, (z + 3) % n)) < 1e-9 ? 0 : 1;
    });
  }
  EXPECT_EQ(wrong, 0) << domain.decomposition.description();
}

TEST(TransformingRanks, ObeyTheShiftTheoremOnEveryGrid) {
  const int ranks = parallel::all_ranks()->size();
  for (int along_y = 1; along_y <= ranks; ++along_y) {
    if (ranks % along_y == 0) expect_the_shift_theorem({.z = ranks / along_y, .y = along_y});
  }
}

}  // namespace
}  // namespace lapse::cpu
