// Particles in blocks from a pool. A list grows and shrinks by whole blocks, so a particle that changes its row costs
// one copy, and neither spare capacity nor a second array for sorting is needed.
#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "accelerated/cpu/buffer.hpp"
#include "accelerated/formulae/coordinate.hpp"

namespace lapse::cpu {

using formulae::Coordinate;
using formulae::StoredParticle;

constexpr Index block_size = 16;
/// One bit for each particle of a block.
using BlockFlags = std::uint16_t;

/// Slots that are not in use hold some earlier particle or zeros, so their positions are always valid.
template <class Real>
struct alignas(cache_line_bytes) Block {
  std::array<std::array<typename Coordinate<Real>::Stored, block_size>, 3> x;
  std::array<std::array<Real, block_size>, 3> q;
  std::array<Index, block_size> id;

  [[nodiscard]] StoredParticle<Real> get(Index i) const {
    return {{x[0][i], x[1][i], x[2][i]}, {q[0][i], q[1][i], q[2][i]}, id[i]};
  }
  void set(Index i, const StoredParticle<Real>& particle) {
    for (int axis = 0; axis < 3; ++axis) {
      x[axis][i] = particle.x[axis];
      q[axis][i] = particle.q[axis];
    }
    id[i] = particle.id;
  }
};

/// Each thread has its own stock of free blocks, and takes the lock only to exchange a batch with the common one.
template <class Real>
class BlockPool {
 public:
  BlockPool();
  Block<Real>* take(int thread);
  void give_back(Block<Real>* block, int thread);

 private:
  struct alignas(cache_line_bytes) Stock {
    std::vector<Block<Real>*> blocks;
  };
  void restock(Stock& stock);

  std::vector<Stock> stocks_;
  std::mutex lock_;
  std::vector<Block<Real>*> common_;
  std::vector<Buffer<Block<Real>>> chunks_;
  Index unused_in_chunk_ = 0;
};

/// The particles of one mesh row, or those on their way to one tile or rank. The blocks belong to the pool.
template <class Real>
struct ParticleList {
  [[nodiscard]] StoredParticle<Real> operator[](Index i) const { return block_of(i).get(lane_of(i)); }

  void push(const StoredParticle<Real>& particle, BlockPool<Real>& pool, int thread) {
    if (lane_of(size) == 0) blocks.push_back(pool.take(thread));
    blocks.back()->set(lane_of(size++), particle);
  }

  StoredParticle<Real> pop(BlockPool<Real>& pool, int thread) {
    const StoredParticle<Real> last = blocks.back()->get(lane_of(--size));
    if (lane_of(size) == 0) {
      pool.give_back(blocks.back(), thread);
      blocks.pop_back();
    }
    return last;
  }

  /// The last particle takes its place.
  void remove(Index i, BlockPool<Real>& pool, int thread) {
    const StoredParticle<Real> last = pop(pool, thread);
    if (i < size) block_of(i).set(lane_of(i), last);
  }

  std::vector<Block<Real>*> blocks;
  Index size = 0;

 private:
  static Index lane_of(Index i) { return i & (block_size - 1); }
  [[nodiscard]] Block<Real>& block_of(Index i) const { return *blocks[static_cast<std::size_t>(i) / block_size]; }
};

}  // namespace lapse::cpu
