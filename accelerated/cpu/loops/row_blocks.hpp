// How the particle loops read the blocks of a row.
#pragma once

#include "accelerated/cpu/loops/mesh_loops.hpp"
#include "accelerated/cpu/loops/motion.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

/// A pack of particles of one block. Lanes past the end of the row are at rest.
template <class Real>
struct ParticlePack {
  using V = Wide<Real>;
  using Mask = decltype(V{} < V{});

  ParticlePack(const Block<Real>& block, Index first, Index present_count, Index n) {
    using Integer = std::remove_cvref_t<decltype(present[0])>;
    Mask lane_numbers{};
    for (int lane = 0; lane < width<Real>; ++lane) lane_numbers[lane] = lane;
    present = lane_numbers < static_cast<Integer>(present_count);
    unrolled<3>([&](int axis) {
      x[axis] = load<Positions<Real>>(&block.x[axis][first]);
      q[axis] = present ? load<V>(&block.q[axis][first]) : V{};
      offset[axis] = locate<Real>(x[axis], n).offset;
    });
    cell_x = locate<Real>(x[0], n).cell;
  }

  Mask present;
  std::array<Positions<Real>, 3> x;
  formulae::Three<V> q, offset;
  Pack<std::int32_t, width<Real>> cell_x;
};

/// The blocks with the first `count` particles of row (y, z). Blocks lie anywhere in memory, so a loop asks ahead for
/// their positions and, if `Momenta`, their momenta, on into the tile's next row.
template <class Real, bool Momenta>
class RowBlocks {
 public:
  template <Family Kind>
  RowBlocks(const Work<Real, Kind>& work, Index y, Index z, Index count) : count_(count) {
    const auto row_ahead = [&](Index rows) -> const auto& {
      const Tile& tile = work.tile;
      const bool wraps = y + rows >= tile.y.end;
      const Index row_y = wraps ? std::min(y + rows - tile.y.size(), tile.y.end - 1) : y + rows;
      return work.rows[std::min(z + (wraps ? 1 : 0), tile.z.end - 1) * work.layout.ny + row_y].blocks;
    };
    blocks_ = std::span(row_ahead(0)).first(parallel::divide_up(count, block_size));
    next_row_ = std::span(row_ahead(1)).first(std::min(lead, std::ssize(row_ahead(1))));
    __builtin_prefetch(row_ahead(2).data());
  }

  [[nodiscard]] Index size() const { return std::ssize(blocks_); }
  Block<Real>& operator[](Index b) const { return *blocks_[b]; }
  [[nodiscard]] Index particles_in(Index b) const { return std::min(block_size, count_ - b * block_size); }

  /// Due once for each block. It belongs in the longest pass, since a burst of requests would stall.
  void prefetch_beyond(Index b) {
    if (b + lead < size()) return prefetch<bytes>(blocks_[b + lead]);
    for (bool due = true; due && !next_row_.empty(); due = b + 1 == size()) {
      prefetch<bytes>(next_row_.front());
      next_row_ = next_row_.subspan(1);
    }
  }

 private:
  static constexpr Index lead = 8;
  static constexpr Index bytes = sizeof(Block<Real>::x) + (Momenta ? sizeof(Block<Real>::q) : 0);

  Index count_;
  std::span<Block<Real>*const> blocks_, next_row_;
};

/// Calls `act(block, particles in it)` for row (y, z).
template <bool Momenta, class Real, Family Kind, class Act>
void for_each_block(const Work<Real, Kind>& work, Index y, Index z, const Act& act) {
  RowBlocks<Real, Momenta> row(work, y, z, work.rows[z * work.layout.ny + y].size);
  for (Index b = 0; b < row.size(); ++b) {
    row.prefetch_beyond(b);
    act(row[b], row.particles_in(b));
  }
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
