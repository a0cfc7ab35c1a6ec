// The push with TSC weights. A record is one quad, so a particle's three nodes along x are twelve reals in a row, and
// it sums nine such runs with whole vector operations.
#pragma once

#include "accelerated/cpu/loops/push_loop.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

/// The records around a tile, in a ring of four planes. A row has records for x = -1 ... n + 1.
template <class Real>
class PlaneRing {
 public:
  PlaneRing(Real* scratch, Index n, const Tile& tile)
      : scratch_(scratch), row_size_(4 * padded_row(n)), y_begin_(tile.y.begin), rows_(tile.y.size() + 3) {
    holds_.fill(-2);
  }

  [[nodiscard]] std::int32_t row_size() const { return static_cast<std::int32_t>(row_size_); }

  /// Where in the scratch row y - 1 of the planes z - 1 ... z + 2 begins, after `fill(records, y, z)` for those of the
  /// 16 rows that are new.
  template <class Fill>
  std::array<std::int32_t, 4> open_around(Index y, Index z, const Fill& fill) {
    std::array<std::int32_t, 4> planes{};
#pragma GCC unroll 1
    for (int k = 0; k < 4; ++k) {
      const Index first = (z + k) % 4 * rows_ + y - y_begin_;
      planes[k] = static_cast<std::int32_t>(first * row_size_);
#pragma GCC unroll 1
      for (int j = 0; j < 4; ++j) {
        if (std::exchange(holds_[first + j], z - 1 + k) == z - 1 + k) continue;
        fill(scratch_ + (first + j) * row_size_, y - 1 + j, z - 1 + k);
      }
    }
    return planes;
  }

 private:
  Real* scratch_;
  Index row_size_, y_begin_, rows_;
  std::array<Index, 4 * (widest_tile + 3)> holds_{};  ///< the z of each row
};

/// Interpolates the first Count values of the records to a pack of particles.
template <class Real, int Count>
struct TscSampler {
  using V = Wide<Real>;
  static constexpr int lanes = width<Real>;
  static constexpr int parts = (12 + lanes - 1) / lanes;

  static void locate(const Block<Real>& /*block*/, Index /*place*/) {}

  auto operator()(const ParticlePack<Real>& pack, Index /*place*/) const {
    const formulae::TscWeights<V> x(pack.offset[0]);
    const formulae::TscWeights<V> y(pack.offset[1]);
    const formulae::TscWeights<V> z(pack.offset[2]);
    alignas(cache_line_bytes) std::array<std::array<Real, lanes>, 3> along_y;
    alignas(cache_line_bytes) std::array<std::array<Real, lanes>, 3> along_z;
    alignas(cache_line_bytes) std::array<std::array<std::uint32_t, lanes>, 3> first_record;
    const auto upper = [](const auto& weights) { return convert<std::int32_t>(weights.upper); };
    const auto in_plane = 4 * (pack.cell_x + upper(x)) + (-upper(y) & row_size);
    unrolled<3>([&](int i) {
      store(along_y[i].data(), y.of_node[i]);
      store(along_z[i].data(), z.of_node[i]);
      store(first_record[i].data(), in_plane + planes[i] + (-upper(z) & (planes[i + 1] - planes[i])));
    });

    alignas(cache_line_bytes) std::array<Real, 16 * lanes> runs;
#pragma GCC unroll 2
    for (int i = 0; i < lanes; ++i) {
      unrolled<parts>([&](int part) {
        const auto in_rows = [&](int k) {
          const Real* run = records + first_record[k][i] + part * lanes;
          return along_y[0][i] * load<V>(run) + along_y[1][i] * load<V>(run + row_size) +
                 along_y[2][i] * load<V>(run + 2 * Index{row_size});
        };
        store(&runs[16 * i + part * lanes],
              along_z[0][i] * in_rows(0) + along_z[1][i] * in_rows(1) + along_z[2][i] * in_rows(2));
      });
    }
    const auto nodes = load_records<Real, 12, 16>(runs.data());
    std::array<formulae::Sample<V>, Count> samples{};
    unrolled<Count>([&](int v) {
      samples[v].value = x.of_node[0] * nodes[v] + x.of_node[1] * nodes[4 + v] + x.of_node[2] * nodes[8 + v];
    });
    return samples;
  }

  const Real* records;
  std::array<std::int32_t, 4> planes;
  std::int32_t row_size;
};

template <class Real, formulae::Triangular Formula>
double loop(const Formula formula, const Work<Real, Family::push>& work) {
  const MeshLayout layout = work.layout;
  PlaneRing<Real> ring(work.scratch, layout.n, work.tile);
  const auto fill = [&](Real* records, Index y, Index z) {
    fill_wide_records<4>(records, layout, y, z, [&](const auto& at) { return formula.node(at); });
  };
  return push_rows(formula, work, [&](Index y, Index z) {
    return TscSampler<Real, Formula::count>{work.scratch, ring.open_around(y, z, fill), ring.row_size()};
  });
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
