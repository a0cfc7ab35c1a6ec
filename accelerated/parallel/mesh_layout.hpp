// Where the nodes of a subdomain lie in memory.
#pragma once

#include <algorithm>

#include "accelerated/parallel/decomposition.hpp"

namespace lapse::parallel {

/// Counted in reals, and shared by all meshes of a back end. Indices are local, and reach into the ghost cells along
/// all three axes. A plane also has room for its own Fourier transform.
struct MeshLayout {
  static constexpr Index row_alignment = 8;

  explicit MeshLayout(const Decomposition& decomposition)
      : n(decomposition.n),
        ny(decomposition.y.size()),
        nz(decomposition.z.size()),
        row_stride(round_up(n + ghosts_below + ghosts_above, row_alignment)),
        origin(row_alignment + ghosts_below * row_stride),
        // An odd number of cache lines, so that the planes do not compete for the same cache sets.
        plane_stride(
            round_up(std::max(origin + (ny + ghosts_above) * row_stride, 2 * decomposition.kx.size() * n), 32) + 16) {}

  [[nodiscard]] constexpr Index offset(Index y, Index z) const { return y * row_stride + z * plane_stride; }
  [[nodiscard]] constexpr Index planes() const { return nz + ghosts_below + ghosts_above; }
  [[nodiscard]] constexpr Index size() const { return planes() * plane_stride; }

  Index n, ny, nz;
  Index row_stride;
  Index origin;  ///< of node x = y = 0 within its plane
  Index plane_stride;
};

}  // namespace lapse::parallel
