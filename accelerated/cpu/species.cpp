#include "accelerated/cpu/species.hpp"

#include <algorithm>
#include <bit>

#include "accelerated/parallel/threads.hpp"

namespace lapse::cpu {

template <class Real>
Species<Real>::Species(const parallel::Domain& domain, const Tiling& tiling, BlockPool<Real>& pool,
                       double particle_mass, const ParticleSource& source)
    : domain_(domain),
      tiling_(tiling),
      pool_(pool),
      particle_mass_(particle_mass),
      n_(domain.decomposition.n),
      y_(domain.decomposition.y),
      z_(domain.decomposition.z),
      rows_(y_.size() * z_.size()),
      outboxes_(tiling.tiles().size()),
      buffer_hints_(parallel::thread_count(), std::vector<std::size_t>(outboxes_.size() + domain.all->size())) {
  parallel::parallel_for_static(std::ssize(outboxes_), [&](Index index, int thread) {
    const Tile& tile = tiling.tiles()[index];
    const Subdomain subdomain{y_.begin + tile.y.begin, y_.begin + tile.y.end, z_.begin + tile.z.begin,
                              z_.begin + tile.z.end};
    source(subdomain, [&](std::span<const Particle> particles) {
      for (const Particle& particle : particles) {
        const StoredParticle<Real> stored = formulae::encode<Real>(particle);
        // The source's position decides which tile takes a particle. Rounding may then carry it over the edge.
        const Cell given{Coordinate<double>::cell(particle.x[1], n_) - y_.begin,
                         Coordinate<double>::cell(particle.x[2], n_) - z_.begin};
        if (!tile.y.contains(given.y) || !tile.z.contains(given.z)) continue;
        const Cell cell = cell_of(stored);
        if (tile.y.contains(cell.y) && tile.z.contains(cell.z)) {
          insert(stored, cell, thread);
        } else {
          post(stored, cell, index, thread);
        }
      }
    });
  });
  migrate();
  recount();
}

template <class Real>
void Species<Real>::recount() {
  count_ = size();
  domain_.all->sum(std::span(&count_, 1));
}

template <class Real>
Index Species<Real>::size() const {
  Index own = 0;
  for (const auto& row : rows_) own += row.size;
  return own;
}

template <class Real>
std::vector<Index> Species<Real>::tiles_by_load() const {
  std::vector<Index> load(outboxes_.size());
  std::vector<Index> order;
  for (Index index = 0; index < std::ssize(load); ++index) {
    const Tile& tile = tiling_.tiles()[index];
    for (Index z = tile.z.begin; z < tile.z.end; ++z) {
      for (Index y = tile.y.begin; y < tile.y.end; ++y) load[index] += rows_[z * y_.size() + y].size;
    }
    if (load[index] > 0) order.push_back(index);
  }
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return load[a] > load[b]; });
  return order;
}

template <class Real>
void Species<Real>::extract_leavers(Index tile, Index row, std::span<const BlockFlags> leavers, int thread) {
  const Tile bounds = tiling_.tiles()[tile];
  ParticleList<Real>& list = rows_[row];
  // From the back, so that each gap is filled by a particle that stays. Four blocks at once save mispredicted branches.
  for (Index first = (std::ssize(leavers) - 1) / 4 * 4; first >= 0; first -= 4) {
    std::uint64_t flags = 0;
    for (Index b = first; b < std::min(first + 4, std::ssize(leavers)); ++b) {
      flags |= std::uint64_t{leavers[b]} << ((b - first) * block_size);
    }
    while (flags != 0) {
      const int bit = 63 - std::countl_zero(flags);
      flags ^= std::uint64_t{1} << bit;
      const Index i = first * block_size + bit;
      const StoredParticle<Real> particle = list[i];
      list.remove(i, pool_, thread);
      const Cell cell = cell_of(particle);
      if (bounds.y.contains(cell.y) && bounds.z.contains(cell.z)) {
        insert(particle, cell, thread);
      } else {
        post(particle, cell, tile, thread);
      }
    }
  }
}

template <class Real>
void Species<Real>::migrate_within_rank() {
  const Index tiles = std::ssize(outboxes_);
  std::vector<std::vector<ParticleList<Real>*>> inboxes(tiles);
  for (auto& outbox : outboxes_) {
    for (SendBuffer& buffer : outbox) {
      if (buffer.destination < tiles) inboxes[buffer.destination].push_back(&buffer.particles);
    }
  }
  parallel::parallel_for_dynamic(tiles, [&](Index tile, int thread) {
    for (ParticleList<Real>* buffer : inboxes[tile]) {
      while (buffer->size > 0) {
        const StoredParticle<Real> particle = buffer->pop(pool_, thread);
        insert(particle, cell_of(particle), thread);
      }
    }
  });
  for (auto& outbox : outboxes_)
    std::erase_if(outbox, [](const SendBuffer& buffer) { return buffer.particles.size == 0; });
}

template <class Real>
void Species<Real>::migrate_across_ranks(Index round_size) {
  const parallel::MpiCommunicator& ranks = *domain_.all;
  for (Index unsent = ranks.size() - 1; unsent > 0;) {
    std::vector<std::vector<StoredParticle<Real>>> lists(ranks.size());
    Index room = round_size;
    unsent = 0;
    for (auto& outbox : outboxes_) {
      for (auto& [destination, particles] : outbox) {
        auto& list = lists[destination - std::ssize(outboxes_)];
        for (; particles.size > 0 && room > 0; --room) list.push_back(particles.pop(pool_, 0));
        unsent += particles.size;
      }
    }
    for (const auto& particle : ranks.all_to_all_joined(std::move(lists))) insert(particle, cell_of(particle), 0);
    ranks.sum(std::span(&unsent, 1));
  }
  for (auto& outbox : outboxes_) outbox.clear();
}

template <class Real>
auto Species<Real>::cell_of(const StoredParticle<Real>& particle) const -> Cell {
  return {Coordinate<Real>::cell(particle.x[1], n_) - y_.begin, Coordinate<Real>::cell(particle.x[2], n_) - z_.begin};
}

template <class Real>
bool Species<Real>::owns(Cell cell) const {
  return y_.contains(y_.begin + cell.y) && z_.contains(z_.begin + cell.z);
}

template <class Real>
void Species<Real>::insert(const StoredParticle<Real>& particle, Cell cell, int thread) {
  rows_[cell.z * y_.size() + cell.y].push(particle, pool_, thread);
}

template <class Real>
void Species<Real>::post(const StoredParticle<Real>& particle, Cell cell, Index tile, int thread) {
  const Index destination =
      owns(cell) ? tiling_.tile_of(cell.y, cell.z)
                 : std::ssize(outboxes_) + domain_.decomposition.owner(y_.begin + cell.y, z_.begin + cell.z);
  std::vector<SendBuffer>& outbox = outboxes_[tile];
  std::size_t& slot = buffer_hints_[thread][destination];
  if (slot >= outbox.size() || outbox[slot].destination != destination) {
    slot = outbox.size();
    outbox.push_back({destination, {}});
  }
  outbox[slot].particles.push(particle, pool_, thread);
}

template class Species<float>;
template class Species<double>;

}  // namespace lapse::cpu
