// Node records: the values of a formula side by side for each node of a row. A particle then reads or updates a corner
// of its cell with one vector instruction per quad, where separate meshes would need a gather or scatter per value.
// Records live in a thread's scratch, for the few rows of a tile that are in use.
#pragma once

#include "accelerated/cpu/loops/mesh_loops.hpp"
#include "accelerated/cpu/loops/row_blocks.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

constexpr int record_size(std::size_t values) { return static_cast<int>((values + 3) / 4 * 4); }

/// The record rows around a row of cells: at (y, z), (y + 1, z), (y, z + 1) and (y + 1, z + 1).
template <class Real>
using Edges = std::array<Real*, 4>;

/// A sweep of a tile, with y running fastest, needs a node row only from its first cell row to its fourth.
template <class Real>
class RecordRing {
 public:
  RecordRing(Real* scratch, Index row_size, const Tile& tile) : rows_(scratch), row_size_(row_size), tile_(tile) {
    holds_.fill(-1);
  }

  /// The records of row (y, z), after `start(records, y, z)` if the row is new to the ring.
  template <class Start>
  Real* open(Index y, Index z, const Start& start) {
    const Index index = index_of(y, z);
    const Index slot = index % slots();
    Real* records = rows_ + slot * row_size_;
    if (std::exchange(holds_[slot], index) != index) start(records, y, z);
    return records;
  }
  template <class Start>
  Edges<Real> open_edges(Index y, Index z, const Start& start) {
    Edges<Real> edges{};
#pragma GCC unroll 1
    for (int edge = 0; edge < 4; ++edge) edges[edge] = open(y + edge % 2, z + edge / 2, start);
    return edges;
  }
  /// The records of row (y, z), or null if it was never opened.
  [[nodiscard]] Real* find(Index y, Index z) const {
    const Index slot = index_of(y, z) % slots();
    return holds_[slot] == index_of(y, z) ? rows_ + slot * row_size_ : nullptr;
  }
  /// The scratch that the ring leaves free.
  [[nodiscard]] Real* end() const { return rows_ + slots() * row_size_; }

 private:
  [[nodiscard]] Index slots() const { return tile_.y.size() + 3; }
  [[nodiscard]] Index index_of(Index y, Index z) const {
    return (z - tile_.z.begin) * (tile_.y.size() + 1) + (y - tile_.y.begin);
  }

  Real* rows_;
  Index row_size_;
  Tile tile_;
  std::array<Index, widest_tile + 3> holds_{};
};

/// Writes one record for each lane of the packs `values`, Stride reals apart.
template <class Real, std::size_t Count, int Stride = record_size(Count)>
void store_records(Real* records, const std::array<Wide<Real>, Count>& values) {
  constexpr int size = record_size(Count);
  unrolled<size / 4>([&](auto quad) {
    std::array<Wide<Real>, 4> four{};
    unrolled<std::min<int>(4, Count - 4 * quad)>([&](int i) { four[i] = values[4 * quad + i]; });
    if constexpr (Stride == 4 && permutes_across_quads<Real>) {
      four = interleave(four);
      unrolled<4>([&](int k) { store(records + k * width<Real>, four[k]); });
    } else {
      four = transpose(four);
      unrolled<4>(
          [&](int k) { store_quads(four[k], [&](int g) { return records + (4 * g + k) * Stride + 4 * quad; }); });
    }
  });
}

/// The inverse of store_records.
template <class Real, std::size_t Count, int Stride = record_size(Count)>
std::array<Wide<Real>, Count> load_records(const Real* records) {
  constexpr int size = record_size(Count);
  std::array<Wide<Real>, Count> values{};
  unrolled<size / 4>([&](auto quad) {
    std::array<Wide<Real>, 4> four{};
    if constexpr (Stride == 4 && permutes_across_quads<Real>) {
      unrolled<4>([&](int k) { four[k] = load<Wide<Real>>(records + k * width<Real>); });
      four = deinterleave(four);
    } else {
      unrolled<4>(
          [&](int k) { four[k] = load_quads<Real>([&](int g) { return records + (4 * g + k) * Stride + 4 * quad; }); });
      four = transpose(four);
    }
    unrolled<std::min<int>(4, Count - 4 * quad)>([&](int i) { values[4 * quad + i] = four[i]; });
  });
  return values;
}

/// Fills the records of a row, with `values(site)` for its nodes and a copy of the first after the last.
template <class Real, class Values>
void fill_records(Real* records, const MeshLayout layout, Index y, Index z, const Values& values) {
  using At = Site<Real, Wide<Real>>;
  constexpr int size = record_size(std::tuple_size_v<std::invoke_result_t<Values, At>>);
  const Index first = layout.offset(y, z);
  for (Index x = 0; x < layout.n; x += width<Real>) {
    const At site{first + x, layout.row_stride, layout.plane_stride};
    store_records<Real>(records + x * size, values(site));
    values(PrefetchingSite<Real, Wide<Real>>{site});
  }
  std::memcpy(records + layout.n * size, records, size * sizeof(Real));
}

/// The same with records of one quad for x = -1 ... n + 1, from meshes that have their ghost cells.
template <int Stride, class Real, class Values>
void fill_wide_records(Real* records, const MeshLayout layout, Index y, Index z, const Values& values) {
  using At = Site<Real, Wide<Real>>;
  const Index first = layout.offset(y, z) - 1;
  for (Index i = 0; i < layout.n + 3; i += width<Real>) {
    const auto packs = values(At{first + i, layout.row_stride, layout.plane_stride});
    store_records<Real, std::tuple_size_v<decltype(packs)>, Stride>(records + Stride * i, packs);
  }
}

/// 1 in the lanes that use cloud-in-cell weights along `axis`, and 0 in those that use the lower node alone.
/// Lane i stands for value `first + i % period`.
template <class Real, int Lanes, std::size_t Count>
constexpr std::array<Real, Lanes> spreading(const std::array<formulae::Stagger, Count>& stagger, int axis, int first,
                                            int period) {
  std::array<Real, Lanes> lanes{};
  for (int i = 0; i < Lanes; ++i) {
    const int value = first + i % period;
    lanes[i] = value < std::ssize(stagger) && (stagger[value] >> axis & 1U) != 0 ? 0 : 1;
  }
  return lanes;
}

/// The weight of the upper node along Axis in each lane, given the offset in the cell.
template <class Real, class Formula, int Axis, int First, int Period, class V>
V upper_weight(V offset) {
  static constexpr auto lanes = spreading<Real, lanes_of<V>>(Formula::stagger, Axis, First, Period);
  if constexpr (*std::min_element(lanes.begin(), lanes.end()) == 1) {
    return offset;
  } else {
    return offset * load<V>(lanes.data());
  }
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
