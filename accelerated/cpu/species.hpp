// One rank's particles of one species, sorted by mesh row, and how they stay so.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "accelerated/cpu/particle_list.hpp"
#include "accelerated/cpu/tiling.hpp"
#include "accelerated/parallel/domain.hpp"

namespace lapse::cpu {

template <class Real>
class Species {
 public:
  /// Collective.
  Species(const parallel::Domain& domain, const Tiling& tiling, BlockPool<Real>& pool, double particle_mass,
          const ParticleSource& source);

  /// Adds particles that lie in this rank's subdomain, in their order. Once all have come, recount() is due.
  void append(std::span<const StoredParticle<Real>> particles) {
    for (const auto& particle : particles) insert(particle, cell_of(particle), 0);
  }
  /// Collective.
  void recount();

  [[nodiscard]] double particle_mass() const { return particle_mass_; }
  /// On all ranks together.
  [[nodiscard]] Index count() const { return count_; }
  /// On this rank.
  [[nodiscard]] Index size() const;
  [[nodiscard]] const Tiling& tiling() const { return tiling_; }
  /// Row (y, z) is number z ny + y.
  [[nodiscard]] const std::vector<ParticleList<Real>>& rows() const { return rows_; }
  /// The tiles that hold particles, fullest first, so that threads finish together.
  [[nodiscard]] std::vector<Index> tiles_by_load() const;

  /// Takes the flagged particles out of a row of `tile`. Those bound for the same tile join the end of their new row
  /// at once, and the others wait for migrate(). Threads may do this for different tiles at the same time.
  void extract_leavers(Index tile, Index row, std::span<const BlockFlags> leavers, int thread);
  /// Brings the particles that wait to their rows, at a cost linear in their number however far they go. Collective.
  /// `round_size` bounds the particles that a rank sends at once.
  void migrate(Index round_size = Index{1} << 18) {
    migrate_within_rank();
    migrate_across_ranks(round_size);
  }

 private:
  /// Particles that go from one tile to another, or to rank `destination - tiles`.
  struct SendBuffer {
    Index destination;
    ParticleList<Real> particles;
  };
  struct Cell {
    Index y, z;  ///< local, and possibly outside the subdomain
  };

  void migrate_within_rank();
  void migrate_across_ranks(Index round_size);
  [[nodiscard]] Cell cell_of(const StoredParticle<Real>& particle) const;
  [[nodiscard]] bool owns(Cell cell) const;
  void insert(const StoredParticle<Real>& particle, Cell cell, int thread);
  void post(const StoredParticle<Real>& particle, Cell cell, Index tile, int thread);

  const parallel::Domain& domain_;
  const Tiling& tiling_;
  BlockPool<Real>& pool_;
  double particle_mass_;
  Index n_;
  Range y_, z_;
  Index count_ = 0;
  std::vector<ParticleList<Real>> rows_;
  std::vector<std::vector<SendBuffer>> outboxes_;  ///< by tile
  /// By thread and destination: where the buffer is in the outbox at hand, if an entry there agrees.
  std::vector<std::vector<std::size_t>> buffer_hints_;
};

}  // namespace lapse::cpu
