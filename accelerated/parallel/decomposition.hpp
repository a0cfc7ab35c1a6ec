// How the box is cut into subdomains. Arithmetic only, with no communication.
#pragma once

#include <string>
#include <vector>

#include "accelerated/parallel/mpi_session.hpp"
#include "common/core/types.hpp"

namespace lapse::parallel {

struct Range {
  Index begin = 0;
  Index end = 0;
  [[nodiscard]] constexpr Index size() const { return end - begin; }
  [[nodiscard]] constexpr bool contains(Index i) const { return begin <= i && i < end; }
};

constexpr Index divide_up(Index value, Index divisor) { return (value + divisor - 1) / divisor; }
constexpr Index round_up(Index value, Index multiple) { return divide_up(value, multiple) * multiple; }

/// [0, length) in `parts` consecutive ranges whose sizes differ by at most one. Some may be empty.
struct Partition {
  Index length = 0;
  int parts = 1;
  [[nodiscard]] constexpr Range range(int part) const { return {part * length / parts, (part + 1) * length / parts}; }
  [[nodiscard]] constexpr int owner(Index i) const { return static_cast<int>(((i + 1) * parts - 1) / length); }
};

/// Slabs along z while each has at least 16 planes, which saves a transposition; else subdomains as square as may be.
RankGrid choose_grid(Index n, int ranks);

/// One rank's view of the cut. Ranks are numbered with z running fastest.
struct Decomposition {
  /// A grid of zeros is replaced by choose_grid().
  Decomposition(Index side, RankGrid grid, int ranks, int rank);

  /// "1 rank" or "6 ranks (3 x 2)"
  [[nodiscard]] std::string description() const;
  [[nodiscard]] constexpr int owner(Index cell_y, Index cell_z) const {
    return partition_y.owner(cell_y) * partition_z.parts + partition_z.owner(cell_z);
  }

  Index n;
  Partition partition_y, partition_z;
  Partition partition_kx;  ///< of the n/2 + 1 wave numbers along x, among the ranks that share planes
  int coord_y = 0, coord_z = 0;
  Range y, z, kx;  ///< this rank's shares
};

/// A particle's cell has nodes 0 and 1, and centred differences there reach from -1 to 2.
constexpr Index ghosts_below = 1;
constexpr Index ghosts_above = 2;

/// What two parts of a periodic axis hold of each other, as local indices. One's `ghosts` match the other's `owned`.
struct GhostLink {
  int peer = 0;  ///< may be the part itself
  std::vector<Index> ghosts;
  std::vector<Index> owned;
};

/// Ghost layers may reach past a thin neighbour, or all the way round. An empty part has none.
std::vector<GhostLink> ghost_links(const Partition& decomposition, int part);

}  // namespace lapse::parallel
