// The loop that interpolates node records to particles and moves them.
#pragma once

#include "accelerated/cpu/loops/records.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

/// Interpolates one quad of the records for the particles K, K + 4, ... of a pack, each in its own quad of the result:
/// the values, and their slopes along x, y and z. The compiler drops what the formula does not use.
template <class Real, class Formula, int QuadIndex, int K>
std::array<Wide<Real>, 4> interpolate_quad(const Edges<Real>& edges, const std::uint32_t* record_offsets,
                                           const formulae::Three<Wide<Real>>& offset) {
  using V = Wide<Real>;
  constexpr int size = record_size(Formula::stagger.size());
  const V wx = upper_weight<Real, Formula, 0, 4 * QuadIndex, 4>(shuffle<K, K, K, K>(offset[0], offset[0]));
  const V wy = upper_weight<Real, Formula, 1, 4 * QuadIndex, 4>(shuffle<K, K, K, K>(offset[1], offset[1]));
  const V wz = upper_weight<Real, Formula, 2, 4 * QuadIndex, 4>(shuffle<K, K, K, K>(offset[2], offset[2]));
  struct Line {
    V value, slope;
  };
  const auto between = [](V lower, V upper, V weight) { return Line{lower + weight * (upper - lower), upper - lower}; };
  const auto edge = [&](int e) {
    const Real* first = edges[e] + 4 * QuadIndex;
    const auto ends = load_quad_pairs<Real, size>([&](int g) { return first + record_offsets[4 * g + K]; });
    return between(ends[0], ends[1], wx);
  };
  const auto face = [&](int e) {
    const Line lower = edge(e);
    const Line upper = edge(e + 1);
    const Line along_y = between(lower.value, upper.value, wy);
    return std::array{along_y.value, between(lower.slope, upper.slope, wy).value, along_y.slope};
  };
  const auto lower = face(0);
  const auto upper = face(2);
  const Line along_z = between(lower[0], upper[0], wz);
  return {along_z.value, between(lower[1], upper[1], wz).value, between(lower[2], upper[2], wz).value, along_z.slope};
}

template <class Real, class Formula>
auto interpolate(const Edges<Real>& edges, const std::uint32_t* record_offsets,
                 const formulae::Three<Wide<Real>>& offset) {
  using V = Wide<Real>;
  constexpr int count = Formula::stagger.size();
  std::array<formulae::Sample<V>, count> samples{};
  unrolled<record_size(count) / 4>([&](auto quad) {
    std::array<std::array<V, 4>, 4> by_particle{};
    unrolled<4>(
        [&](auto k) { by_particle[k] = interpolate_quad<Real, Formula, quad, k>(edges, record_offsets, offset); });
    std::array<std::array<V, 4>, 4> by_value{};
    unrolled<4>([&](int part) {
      by_value[part] =
          transpose<V>({by_particle[0][part], by_particle[1][part], by_particle[2][part], by_particle[3][part]});
    });
    unrolled<std::min(4, count - 4 * quad)>([&](int i) {
      samples[4 * quad + i] = {by_value[0][i], {by_value[1][i], by_value[2][i], by_value[3][i]}};
    });
  });
  return samples;
}

/// A push goes over this many blocks in several short passes, since the processor overlaps few turns of a long loop.
constexpr Index batch_blocks = 12;

/// Interpolates the records around a row to packs of particles, which are named by their first place in a batch.
template <class Real, class Formula>
class CellSampler {
 public:
  CellSampler(const Edges<Real>& edges, Index n) : edges_(edges), n_(n) {}

  void locate(const Block<Real>& block, Index place) {
    for (Index first = 0; first < block_size; first += width<Real>) {
      const auto cells = ParticlePack<Real>(block, first, 0, n_).cell_x;
      store(&record_offsets_[place + first], cells * record_size(Formula::stagger.size()));
    }
  }

  auto operator()(const ParticlePack<Real>& pack, Index place) const {
    return interpolate<Real, Formula>(edges_, &record_offsets_[place], pack.offset);
  }

 private:
  alignas(cache_line_bytes) std::array<std::uint32_t, batch_blocks * block_size> record_offsets_;
  const Edges<Real> edges_;
  Index n_;
};

template <class Real, class Formula>
class RowPusher {
 public:
  using Row = RowBlocks<Real, true>;

  RowPusher(const Formula& formula, Index n, Index cell_y, Index cell_z, BlockFlags* flags)
      : formula_(formula), n_(n), row_y_(cell_y, n), row_z_(cell_z, n), flags_(flags) {}

  /// Moves the particles of these blocks, and flags those that leave the row.
  template <class Sampler>
  void push(Row& row, Range batch, Sampler& sampler) {
    const auto place_of = [&](Index b) { return (b - batch.begin) * block_size; };
    for (Index b = batch.begin; b < batch.end; ++b) sampler.locate(row[b], place_of(b));
    if constexpr (Formula::reads_slopes) {
      // Stored samples would need all their slopes, and not only those that the formula reads.
      for (Index b = batch.begin; b < batch.end; ++b) {
        row.prefetch_beyond(b);
        push_block(row, b, [&](const auto& pack, Index first) { return sampler(pack, place_of(b) + first); });
      }
    } else {
      using Samples = std::invoke_result_t<Sampler, ParticlePack<Real>, Index>;
      constexpr int count = std::tuple_size_v<Samples>;
      std::array<std::array<V, count>, batch_blocks * block_size / width<Real>> values;
      for (Index b = batch.begin; b < batch.end; ++b) {
        row.prefetch_beyond(b);
        for_each_pack(row, b, [&](const auto& pack, Index first) {
          const Samples samples = sampler(pack, place_of(b) + first);
          unrolled<count>([&](int v) { values[(place_of(b) + first) / width<Real>][v] = samples[v].value; });
        });
      }
      for (Index b = batch.begin; b < batch.end; ++b) {
        push_block(row, b, [&](const auto& /*pack*/, Index first) {
          Samples samples{};
          unrolled<count>([&](int v) { samples[v].value = values[(place_of(b) + first) / width<Real>][v]; });
          return samples;
        });
      }
    }
  }

  [[nodiscard]] bool any_leave() const { return any_leave_ != 0; }
  /// 0, or NaN if anything was not finite.
  [[nodiscard]] double check() const { return sum_of_lanes(check_); }

 private:
  using V = Wide<Real>;

  void for_each_pack(const Row& row, Index b, const auto& act) const {
    const Index count = row.particles_in(b);
    const Index end = width<Real> == block_size ? block_size : count;
#pragma GCC unroll 1
    for (Index first = 0; first < end; first += width<Real>) {
      act(ParticlePack<Real>(row[b], first, count - first, n_), first);
    }
  }

  void push_block(const Row& row, Index b, const auto& sampler) {
    Block<Real>& block = row[b];
    unsigned leavers = 0;
    for_each_pack(row, b,
                  [&](const auto& pack, Index first) { leavers |= push_pack(block, first, pack, sampler) << first; });
    flags_[b] = static_cast<BlockFlags>(leavers);
    any_leave_ |= leavers;
    // Only leavers need their IDs. The block itself is in the cache, and asking for it spares a branch.
    prefetch<sizeof block.id>(leavers != 0 ? static_cast<const void*>(block.id.data()) : &block);
  }

  unsigned push_pack(Block<Real>& block, Index first, ParticlePack<Real> pack, const auto& sampler) {
    auto moves = pack.present;
    if constexpr (formulae::Selective<Formula>) {
      for (int lane = 0; lane < width<Real>; ++lane) {
        const Index id = formula_.selection.period == 1 ? 0 : block.id[first + lane];  // spares the division
        if (!formula_.selection.contains(id)) moves[lane] = 0;
      }
    }
    const auto step = formula_.particle(sampler(pack, first), pack.q);
    check_ += moves ? (pack.q[0] + pack.q[1] + pack.q[2] + step[0] + step[1] + step[2]) * 0 : V{};
    // The other lanes may hold particles that have arrived from rows done earlier.
    unrolled<3>([&](int axis) { store(&block.q[axis][first], moves ? pack.q[axis] : load<V>(&block.q[axis][first])); });
    if (formulae::Stationary<Formula>) return 0;
    unrolled<3>([&](int axis) {
      pack.x[axis] = advance<Real>(pack.x[axis], moves ? step[axis] : V{});
      store(&block.x[axis][first], pack.x[axis]);
    });
    return lane_bits((row_y_.outside(pack.x[1]) | row_z_.outside(pack.x[2])) & convert<std::int32_t>(moves));
  }

  const Formula& formula_;
  Index n_;
  CellTest<Real> row_y_, row_z_;
  BlockFlags* flags_;
  unsigned any_leave_ = 0;
  V check_{};
};

/// Sweeps a tile with y running fastest. `open_row(y, z)` returns the sampler of that row.
template <class Real, class Formula, class OpenRow>
double push_rows(const Formula& formula, const Work<Real, Family::push>& work, const OpenRow& open_row) {
  const MeshLayout layout = work.layout;
  const Tile tile = work.tile;
  // Particles that arrive during the sweep have moved already.
  std::array<Index, widest_tile * widest_tile> waiting{};
  const auto waiting_in = [&](Index y, Index z) -> Index& {
    return waiting[(z - tile.z.begin) * widest_tile + y - tile.y.begin];
  };
  for (Index z = tile.z.begin; z < tile.z.end; ++z) {
    for (Index y = tile.y.begin; y < tile.y.end; ++y) waiting_in(y, z) = work.rows[z * layout.ny + y].size;
  }

  double check = 0;
  for (Index z = tile.z.begin; z < tile.z.end; ++z) {
    for (Index y = tile.y.begin; y < tile.y.end; ++y) {
      const Index count = waiting_in(y, z);
      if (count == 0) continue;
      auto sampler = open_row(y, z);
      RowBlocks<Real, true> row(work, y, z, count);
      // The last particles will fill the gaps.
      if (!formulae::Stationary<Formula>) prefetch<sizeof(Block<Real>::id)>(row[row.size() - 1].id.data());
      RowPusher<Real, Formula> pusher(formula, layout.n, work.y_begin + y, work.z_begin + z, work.flags);
      for (Index b = 0; b < row.size(); b += batch_blocks)
        pusher.push(row, {b, std::min(b + batch_blocks, row.size())}, sampler);
      check += pusher.check();
      if (pusher.any_leave()) work.extract_leavers(z * layout.ny + y, std::span(work.flags, row.size()));
    }
  }
  return check;
}

template <class Real, class Formula>
double loop(const Formula formula, const Work<Real, Family::push>& work) {
  const MeshLayout layout = work.layout;
  RecordRing<Real> ring(work.scratch, padded_row(layout.n) * record_size(Formula::stagger.size()), work.tile);
  const auto fill = [&](Real* records, Index y, Index z) {
    fill_records(records, layout, y, z, [&](const auto& at) { return formula.node(at); });
  };
  return push_rows(formula, work,
                   [&](Index y, Index z) { return CellSampler<Real, Formula>(ring.open_edges(y, z, fill), layout.n); });
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
