// The loop that sums particles into node records, and records into meshes.
#pragma once

#include <numeric>

#include "accelerated/cpu/loops/records.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

/// Cloud-in-cell interpolation of one mesh. A section holds its four values around a row of cells at one x.
template <class Real>
Wide<Real> interpolate_sections(const Real* sections, const std::int32_t* cells,
                                const formulae::Three<Wide<Real>>& offset) {
  using V = Wide<Real>;
  const auto between = [](V lower, V upper, V weight) { return lower + weight * (upper - lower); };
  std::array<V, 4> edges{};
  unrolled<4>([&](auto k) {
    const auto ends = load_quad_pairs<Real, 4>([&](int g) { return sections + 4 * Index{cells[4 * g + k]}; });
    edges[k] = between(ends[0], ends[1], shuffle<k, k, k, k>(offset[0], offset[0]));
  });
  edges = transpose(edges);
  return between(between(edges[0], edges[1], offset[1]), between(edges[2], edges[3], offset[1]), offset[2]);
}

template <class Real, class Formula>
class RowDepositor {
 public:
  static constexpr int size = record_size(Formula::stagger.size());

  RowDepositor(const Formula& formula, Index n, const Edges<Real>& edges, const Real* sections)
      : formula_(formula), edges_(edges), sections_(sections), n_(n) {}

  /// The arithmetic runs across particles and the additions across values, so no two lanes meet at one address.
  void deposit(const Block<Real>& block, Index count) {
    for (Index first = 0; first < block_size; first += width<Real>) {
      store(&cells_[first], ParticlePack<Real>(block, first, 0, n_).cell_x);
    }
    for (Index first = 0; first < count; first += width<Real>) prepare(block, first, count - first);
    for (Index i = 0; i < count; ++i) spread(i);
  }

  [[nodiscard]] double tally() const { return sum_of_lanes(tally_); }

 private:
  void prepare(const Block<Real>& block, Index first, Index count) {
    const ParticlePack<Real> pack(block, first, count, n_);
    const auto share = [&] {
      if constexpr (formulae::NeedsOffsets<Formula, Real>) {
        return formula_.particle(pack.q, interpolate_sections(sections_, &cells_[first], pack.offset), pack.offset);
      } else if constexpr (formulae::NeedsLocalPhi<Formula, Real>) {
        return formula_.particle(pack.q, interpolate_sections(sections_, &cells_[first], pack.offset));
      } else {
        return formula_.particle(pack.q);
      }
    }();
    tally_ += share.tally;
    store_records<Real>(&values_[first * size], share.values);
    unrolled<3>([&](int axis) { store(&offsets_[axis][first], pack.offset[axis]); });
  }

  void spread(Index i) {
    constexpr int lanes = std::gcd(size, width<Real>);
    using Part = Pack<Real, lanes>;
    const Index index = Index{cells_[i]} * size;
    unrolled<size / lanes>([&](auto part) {
      constexpr int first = part * lanes;
      const Part wx = upper_weight<Real, Formula, 0, first, lanes>(offsets_[0][i] - Part{});
      const Part wy = upper_weight<Real, Formula, 1, first, lanes>(offsets_[1][i] - Part{});
      const Part wz = upper_weight<Real, Formula, 2, first, lanes>(offsets_[2][i] - Part{});
      const Part value = load<Part>(&values_[i * size + first]);
      const std::array along_z{value - value * wz, value * wz};
      const std::array along_y{1 - wy, wy};
      const Part lower_x = 1 - wx;
      unrolled<4>([&](int e) {
        const Part on_edge = along_z[e / 2] * along_y[e % 2];
        Real* lower = edges_[e] + index + first;
        store(lower, load<Part>(lower) + on_edge * lower_x);
        store(lower + size, load<Part>(lower + size) + on_edge * wx);
      });
    });
  }

  const Formula& formula_;
  const Edges<Real> edges_;
  const Real* sections_;
  Index n_;
  Wide<Real> tally_{};
  alignas(cache_line_bytes) std::array<std::int32_t, block_size> cells_{};
  alignas(cache_line_bytes) std::array<std::array<Real, block_size>, 3> offsets_{};
  alignas(cache_line_bytes) std::array<Real, block_size * size> values_{};
};

/// Hands a finished row of records to the formula. `lines` is scratch for one padded row per value.
template <class Real, class Formula>
double flush_records(const Formula& formula, Real* records, const MeshLayout layout, Index y, Index z, Real* lines) {
  constexpr int count = Formula::stagger.size();
  constexpr int size = record_size(count);
  const Index n = layout.n;
  const Index stride = padded_row(n);
  const auto line = [&](int value) { return lines + value * stride + 16; };

  for (int value = 0; value < size; ++value) records[value] += records[n * size + value];
  for (Index x = 0; x < n; x += width<Real>) {
    const auto values = load_records<Real, count>(records + x * size);
    unrolled<count>([&](int value) { store(line(value) + x, values[value]); });
  }
  for (int value = 0; value < count; ++value) {
    line(value)[-1] = records[(n - 1) * size + value];
    line(value)[n] = records[value];
  }
  return sum_over_row<Real>(layout, y, z, [&]<class V>(const Site<Real, V>& site, Index x) {
    static_cast<void>(
        formula.node(PrefetchingSite<Real, V>{site}, [](int /*value*/, int /*step*/ = 0) { return V{}; }));
    return formula.node(site, [&](int value, int step = 0) { return load<V>(line(value) + x + step); });
  });
}

template <class Real, class Formula>
double deposit_row(const Formula& formula, const Work<Real, Family::deposit>& work, Index y, Index z,
                   RecordRing<Real>& ring) {
  const MeshLayout layout = work.layout;
  const auto clear = [&](Real* records, Index /*y*/, Index /*z*/) {
    std::fill_n(records, (layout.n + 1) * RowDepositor<Real, Formula>::size, 0);
  };
  const Edges<Real> edges = ring.open_edges(y, z, clear);
  if constexpr (formulae::NeedsLocalPhi<Formula, Real> || formulae::NeedsOffsets<Formula, Real>) {
    using formulae::ey, formulae::ez;
    fill_records(ring.end(), layout, y, z, [&](const auto& at) {
      return std::array{at(formula.phi), at(formula.phi, ey), at(formula.phi, ez), at(formula.phi, ey + ez)};
    });
  }
  RowDepositor<Real, Formula> depositor(formula, layout.n, edges, ring.end());
  for_each_block<true>(work, y, z, [&](const Block<Real>& block, Index count) { depositor.deposit(block, count); });
  return depositor.tally();
}

template <class Real, class Formula>
requires(Formula::stagger.size() > 1) double loop(const Formula formula, const Work<Real, Family::deposit>& work) {
  const Tile tile = work.tile;
  RecordRing<Real> ring(work.scratch, padded_row(work.layout.n) * RowDepositor<Real, Formula>::size, tile);
  double tally = 0;
  // Node row (y, z) is complete, as far as this tile goes, once cell row (y, z) is done.
  for (Index z = tile.z.begin; z <= tile.z.end; ++z) {
    for (Index y = tile.y.begin; y <= tile.y.end; ++y) {
      if (tile.y.contains(y) && tile.z.contains(z) && work.rows[z * work.layout.ny + y].size > 0) {
        tally += deposit_row(formula, work, y, z, ring);
      }
      if (Real* records = ring.find(y, z)) tally += flush_records(formula, records, work.layout, y, z, ring.end());
    }
  }
  return tally;
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
