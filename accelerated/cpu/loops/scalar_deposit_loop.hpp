// The deposit of a single value on the nodes. Records would leave three lanes of four idle, so here a quad is a
// section: the four nodes around a row of cells at one x.
#pragma once

#include "accelerated/cpu/loops/records.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

/// Adds the first `count` particles of a block to the sections of its row, and their tallies to `tally`.
template <class Real, class Formula>
void add_to_sections(const Formula& formula, const Block<Real>& block, Index count, Index n, Real* sections,
                     Wide<Real>& tally) {
  using V = Wide<Real>;
  alignas(cache_line_bytes) std::array<std::uint32_t, block_size> cells;
  alignas(cache_line_bytes) std::array<std::array<Real, 4 * block_size>, 2> shares;
  for (Index first = 0; first < count; first += width<Real>) {
    const ParticlePack<Real> pack(block, first, count - first, n);
    const auto share = formula.particle(pack.q);
    const V x = pack.offset[0];
    const V y = pack.offset[1];
    const V above = share.values[0] * pack.offset[2];
    const V below = share.values[0] - above;
    const std::array edges{below - below * y, below * y, above - above * y, above * y};
    std::array<V, 4> lower{};
    std::array<V, 4> upper{};
    unrolled<4>([&](int e) {
      lower[e] = edges[e] - edges[e] * x;
      upper[e] = edges[e] * x;
    });
    store(&shares[0][4 * first], transpose(lower));
    store(&shares[1][4 * first], transpose(upper));
    store(&cells[first], 4 * pack.cell_x);
    tally += share.tally;
  }
  const auto add = [&](int i) {
    // Particle 4 g + k of a pack has quad g of the transposed pack k.
    const int in_pack = i % width<Real>;
    const int place = 4 * (i - in_pack) + in_pack % 4 * width<Real> + in_pack / 4 * 4;
    Real* section = sections + cells[i];
    unrolled<2>([&](Index side) {
      store(section + 4 * side, load<Quad<Real>>(section + 4 * side) + load<Quad<Real>>(&shares[side][place]));
    });
  };
  if (count == block_size) return unrolled<block_size>(add);
  for (int i = 0; i < count; ++i) add(i);
}

/// Hands the sections of cell row (y, z) to the formula.
template <class Real, class Formula>
double flush_sections(const Formula& formula, Real* sections, const MeshLayout layout, Index y, Index z) {
  store(sections, load<Quad<Real>>(sections) + load<Quad<Real>>(sections + 4 * layout.n));
  return sum_over_row<Real>(layout, y, z, [&]<class V>(const Site<Real, V>& site, Index x) {
    std::array<V, 4> edges{};
    if constexpr (std::is_same_v<V, Real>) {
      std::copy_n(sections + 4 * x, 4, edges.begin());
    } else {
      edges = load_records<Real, 4>(sections + 4 * x);
    }
    static_cast<void>(formula.node(PrefetchingSite<Real, V>{site.moved({0, 1, 1})}, [](int /*value*/) { return V{}; }));
    V tally{};
    unrolled<4>([&](int e) {
      tally += formula.node(site.moved({0, e % 2, e / 2}), [&](int /*value*/) { return edges[e]; });
    });
    return tally;
  });
}

template <class Real, class Formula>
requires(Formula::stagger.size() == 1) double loop(const Formula formula, const Work<Real, Family::deposit>& work) {
  static_assert(Formula::stagger[0] == formulae::on_node);
  const MeshLayout layout = work.layout;
  Real* sections = work.scratch;
  double sum = 0;
  for (Index z = work.tile.z.begin; z < work.tile.z.end; ++z) {
    for (Index y = work.tile.y.begin; y < work.tile.y.end; ++y) {
      if (work.rows[z * layout.ny + y].size == 0) continue;
      std::fill_n(sections, 4 * (layout.n + 1), 0);
      Wide<Real> tally{};
      for_each_block<Formula::reads_momenta>(work, y, z, [&](const Block<Real>& block, Index count) {
        add_to_sections(formula, block, count, layout.n, sections, tally);
      });
      sum += sum_of_lanes(tally) + flush_sections(formula, sections, layout, y, z);
    }
  }
  return sum;
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
