// The deposit with TSC weights. The particles of a row of cells reach four rows along y and four along z. A section is
// a quad with the four along z at one x and y, so a particle adds to nine sections.
#pragma once

#include "accelerated/cpu/loops/records.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

/// The sections around the rows of cells at one z, in a ring of four rows. A row has sections for x = -1 ... n + 1,
/// and then those of phi if the formula has terms with it.
template <class Real, class Formula>
class SectionRing {
 public:
  SectionRing(const Formula& formula, const Work<Real, Family::deposit>& work, Index z)
      : formula_(formula), layout_(work.layout), scratch_(work.scratch), z_(z) {}

  [[nodiscard]] Index to_phi() const { return 4 * padded_row(layout_.n); }

  /// The rows y - 1 ... y + 2.
  std::array<Real*, 4> open_around(Index y) {
    std::array<Real*, 4> rows{};
#pragma GCC unroll 1
    for (int i = 0; i < 4; ++i) {
      rows[i] = row(y - 1 + i);
      if (!std::exchange(open_[slot(y - 1 + i)], true)) start(y - 1 + i);
    }
    return rows;
  }

  /// Adds row y to the mesh, if it is open.
  void close(Index y) {
    if (!std::exchange(open_[slot(y)], false)) return;
    Real* sections = row(y) + 4;
    const auto wrap = [&](Index from, Index to) {
      store(sections + 4 * to, load<Quad<Real>>(sections + 4 * to) + load<Quad<Real>>(sections + 4 * from));
    };
    wrap(-1, layout_.n - 1);
    wrap(layout_.n, 0);
    wrap(layout_.n + 1, 1);
    Real* mesh = formula_.mesh;
    sum_over_row<Real>(layout_, y, z_, [&]<class V>(const Site<Real, V>& site, Index x) {
      std::array<V, 4> along_z{};
      if constexpr (std::is_same_v<V, Real>) {
        std::copy_n(sections + 4 * x, 4, along_z.begin());
      } else {
        along_z = load_records<Real, 4>(sections + 4 * x);
      }
      unrolled<4>([&](int i) { site.add(mesh, along_z[i], {0, 0, i - 1}); });
      return V{};
    });
  }

 private:
  static Index slot(Index y) { return (y + 1) % 4; }
  [[nodiscard]] Real* row(Index y) const { return scratch_ + slot(y) * 2 * to_phi(); }

  void start(Index y) const {
    std::fill_n(row(y), 4 * (layout_.n + 3), 0);
    if constexpr (Formula::terms == 3) {
      fill_wide_records(row(y) + to_phi(), layout_, y, z_, [phi = formula_.phi](const auto& at) {
        using formulae::ez;
        return std::array{at(phi, -ez), at(phi), at(phi, ez), at(phi, ez + ez)};
      });
    }
  }

  const Formula& formula_;
  const MeshLayout layout_;
  Real* scratch_;
  Index z_;
  std::array<bool, 4> open_{};
};

template <class Real, class Formula>
class TscRowDepositor {
 public:
  TscRowDepositor(const Formula& formula, Index n, const std::array<Real*, 4>& rows, Index to_phi)
      : formula_(formula), rows_(rows), n_(n), to_phi_(to_phi) {}

  void deposit(const Block<Real>& block, Index count) {
    Shares shares;
    for (Index first = 0; first < count; first += width<Real>) prepare(block, first, count - first, shares);
    Quad<Real> phi_terms{};
    for (Index i = 0; i < count; ++i) phi_terms += spread(shares, i);
    phi_terms_ += phi_terms;
  }

  [[nodiscard]] double tally() const { return sum_of_lanes(tally_) + sum_of_lanes(phi_terms_); }

 private:
  using V = Wide<Real>;

  /// Of the particles of a block.
  struct alignas(cache_line_bytes) Shares {
    std::array<Real, 4 * block_size> along_z;
    std::array<std::array<Real, block_size>, 3> along_x, along_y, terms;
    std::array<std::int32_t, block_size> first_x, first_y;
  };

  void prepare(const Block<Real>& block, Index first, Index count, Shares& shares) {
    const ParticlePack<Real> pack(block, first, count, n_);
    const auto share = formula_.particle(pack.q);
    tally_ += share.tally;
    const formulae::TscWeights<V> x(pack.offset[0]);
    const formulae::TscWeights<V> y(pack.offset[1]);
    const formulae::TscWeights<V> z(pack.offset[2]);
    const auto lower = z.upper == 0;
    const auto& w = z.of_node;
    store_records<Real>(&shares.along_z[4 * first],
                        std::array{lower ? w[0] : V{}, lower ? w[1] : w[0], lower ? w[2] : w[1], lower ? V{} : w[2]});
    unrolled<3>([&](int i) {
      store(&shares.along_x[i][first], x.of_node[i]);
      if constexpr (Formula::terms == 1) {
        store(&shares.along_y[i][first], y.of_node[i] * share.values[0]);
      } else {
        store(&shares.along_y[i][first], y.of_node[i]);
        store(&shares.terms[i][first], share.values[i]);
      }
    });
    store(&shares.first_x[first], 4 * (pack.cell_x + convert<std::int32_t>(x.upper)));
    store(&shares.first_y[first], convert<std::int32_t>(y.upper));
  }

  /// Returns the terms with phi.
  Quad<Real> spread(const Shares& shares, Index i) const {
    using Q = Quad<Real>;
    const auto of_particle = [&](const auto& three) { return std::array{three[0][i], three[1][i], three[2][i]}; };
    const Q along_z = load<Q>(&shares.along_z[4 * i]);
    const auto along_x = of_particle(shares.along_x);
    const auto along_y = of_particle(shares.along_y);
    const Index first_x = shares.first_x[i];
    const Index first_y = shares.first_y[i];
    std::array<Real, 3> f{};
    if constexpr (Formula::terms == 3) f = of_particle(shares.terms);
    std::array<Q, 3> phi_terms{};
    unrolled<3>([&](int y) {
      Real* sections = rows_[first_y + y] + first_x;
      const Q in_row = along_z * along_y[y];
      unrolled<3>([&](int x) {
        Q amount = in_row * along_x[x];
        if constexpr (Formula::terms == 3) {
          const Q phi = load<Q>(sections + to_phi_ + 4 * x);
          const Q small = amount * phi * (f[1] + phi * f[2]);
          phi_terms[y] += small;
          amount = amount * f[0] + small;
        }
        store(sections + 4 * x, load<Q>(sections + 4 * x) + amount);
      });
    });
    return phi_terms[0] + phi_terms[1] + phi_terms[2];
  }

  const Formula& formula_;
  const std::array<Real*, 4> rows_;
  Index n_, to_phi_;
  V tally_{};
  Quad<Real> phi_terms_{};
};

template <class Real, formulae::Triangular Formula>
double loop(const Formula formula, const Work<Real, Family::deposit>& work) {
  const Tile tile = work.tile;
  double tally = 0;
  for (Index z = tile.z.begin; z < tile.z.end; ++z) {
    SectionRing<Real, Formula> ring(formula, work, z);
    for (Index y = tile.y.begin; y < tile.y.end + 3; ++y) {
      if (const Index size = y < tile.y.end ? work.rows[z * work.layout.ny + y].size : 0; size > 0) {
        TscRowDepositor<Real, Formula> depositor(formula, work.layout.n, ring.open_around(y), ring.to_phi());
        for_each_block<Formula::reads_momenta>(
            work, y, z, size,
            [&](const Block<Real>& block, Index count, Index /*b*/) { depositor.deposit(block, count); });
        tally += depositor.tally();
      }
      ring.close(y - 1);
    }
  }
  return tally;
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
