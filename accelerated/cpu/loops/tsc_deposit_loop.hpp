// The deposit with TSC weights. The particles of a row of cells reach four rows along y and four along z. A section
// holds those 16 nodes at one x, so a particle adds to three sections with whole vector operations.
#pragma once

#include "accelerated/cpu/loops/records.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

/// A section's quads run along z. They form a ring along y, in which row y takes this one.
constexpr int quad_of_row(Index y) { return static_cast<int>((y + 1) % 4); }

/// The sections for x = -1 ... n + 1 around the rows of cells at one z, and those of phi if the formula needs it.
template <class Real, class Formula>
class SectionRing {
 public:
  SectionRing(const Formula& formula, const Work<Real, Family::deposit>& work)
      : formula_(formula), layout_(work.layout), sums_(work.scratch), phi_(sums_ + 16 * padded_row(layout_.n)) {
    std::fill_n(sums_, 16 * (layout_.n + 3), 0);
  }

  [[nodiscard]] Real* sums() const { return sums_; }
  [[nodiscard]] const Real* phi() const { return phi_; }

  /// Opens the rows y - 1 ... y + 2.
  void open_around(Index y, [[maybe_unused]] Index z) {
#pragma GCC unroll 1
    for (Index row = y - 1; row <= y + 2; ++row) {
      if (std::exchange(open_[quad_of_row(row)], true)) continue;
      if constexpr (Formula::terms == 3) {
        fill_wide_records<16>(phi_ + 4 * quad_of_row(row), layout_, row, z, [mesh = formula_.phi](const auto& at) {
          using formulae::ez;
          return std::array{at(mesh, -ez), at(mesh), at(mesh, ez), at(mesh, ez + ez)};
        });
      }
    }
  }

  /// If row y is open, moves its sums to the mesh. Returns their tally.
  double close(Index y, Index z) {
    if (!std::exchange(open_[quad_of_row(y)], false)) return 0;
    Real* quads = sums_ + 16 + 4 * quad_of_row(y);
    const auto wrap = [&](Index from, Index to) {
      store(quads + 16 * to, load<Quad<Real>>(quads + 16 * to) + load<Quad<Real>>(quads + 16 * from));
      store(quads + 16 * from, Quad<Real>{});
    };
    wrap(-1, layout_.n - 1);
    wrap(layout_.n, 0);
    wrap(layout_.n + 1, 1);
    const Formula formula = formula_;
    return sum_over_row<Real>(layout_, y, z, [&]<class V>(const Site<Real, V>& site, Index x) {
      std::array<V, 4> along_z{};
      if constexpr (std::is_same_v<V, Real>) {
        std::copy_n(quads + 16 * x, 4, along_z.begin());
      } else {
        along_z = load_records<Real, 4, 16>(quads + 16 * x);
      }
      unrolled<std::is_same_v<V, Real> ? 1 : width<Real>>([&](int i) { store(quads + 16 * (x + i), Quad<Real>{}); });
      V tally{};
      unrolled<4>([&](int i) { tally += formulae::add_tsc_sum(formula, site.moved({0, 0, i - 1}), along_z[i]); });
      return tally;
    });
  }

 private:
  const Formula& formula_;
  const MeshLayout layout_;
  Real* sums_;
  Real* phi_;
  std::array<bool, 4> open_{};
};

template <class Real, class Formula>
class TscRowDepositor {
 public:
  TscRowDepositor(const Formula& formula, Index n, Index y, const SectionRing<Real, Formula>& ring)
      : formula_(formula), sums_(ring.sums()), phi_(ring.phi()), n_(n), first_quad_(quad_of_row(y - 1)) {}

  void deposit(const Block<Real>& block, Index count) {
    Shares shares;
    for (Index first = 0; first < count; first += lanes) prepare(block, first, count - first, shares);
    V phi_terms{};
    for (Index i = 0; i < count; ++i) phi_terms += spread(shares, i);
    tally_ += phi_terms;
  }

  [[nodiscard]] double tally() const { return sum_of_lanes(tally_); }

 private:
  using V = Wide<Real>;
  static constexpr int lanes = width<Real>;

  /// Of the particles of a block. The weights along y and z are a quad for each, and are read as the start of a pack.
  struct alignas(cache_line_bytes) Shares {
    std::array<Real, 4 * block_size + 16> along_y, along_z;
    std::array<std::array<Real, block_size>, 3> along_x, terms;
    std::array<std::int32_t, block_size> first_section;
  };

  /// Of the nodes from one below the cell to two above.
  static std::array<V, 4> four_weights(V offset) {
    const formulae::TscWeights<V> three(offset);
    const auto lower = three.upper == 0;
    const auto& w = three.of_node;
    return {lower ? w[0] : V{}, lower ? w[1] : w[0], lower ? w[2] : w[1], lower ? V{} : w[2]};
  }

  void prepare(const Block<Real>& block, Index first, Index count, Shares& shares) {
    const ParticlePack<Real> pack(block, first, count, n_);
    const auto share = formula_.particle(pack.q);
    tally_ += share.tally;
    const std::array<V, 4> y = four_weights(pack.offset[1]);
    std::array<V, 4> by_quad{};
    unrolled<4>([&](int i) { by_quad[(first_quad_ + i) % 4] = y[i]; });
    store_records<Real>(&shares.along_y[4 * first], by_quad);
    store_records<Real>(&shares.along_z[4 * first], four_weights(pack.offset[2]));
    const formulae::TscWeights<V> x(pack.offset[0]);
    unrolled<3>([&](int i) {
      if constexpr (Formula::terms == 1) {
        store(&shares.along_x[i][first], x.of_node[i] * share.values[0]);
      } else {
        store(&shares.along_x[i][first], x.of_node[i]);
        store(&shares.terms[i][first], share.values[i]);
      }
    });
    store(&shares.first_section[first], 16 * (pack.cell_x + convert<std::int32_t>(x.upper)));
  }

  /// The weights along y and z of the nodes First, First + 1, ... of a section.
  template <int First, int... Lane>
  static V section_weights(V y, V z, std::integer_sequence<int, Lane...> /*lanes*/) {
    return __builtin_shufflevector(y, y, (First + Lane) / 4 ...) * __builtin_shufflevector(z, z, Lane % 4 ...);
  }

  /// Returns the terms with phi.
  [[nodiscard]] V spread(const Shares& shares, Index i) const {
    const auto of_particle = [&](const auto& three) { return std::array{three[0][i], three[1][i], three[2][i]}; };
    const V y = load<V>(&shares.along_y[4 * i]);
    const V z = load<V>(&shares.along_z[4 * i]);
    const auto along_x = of_particle(shares.along_x);
    const Index first = shares.first_section[i];
    std::array<Real, 3> f{};
    if constexpr (Formula::terms == 3) f = of_particle(shares.terms);
    V phi_terms{};
    unrolled<16 / lanes>([&](auto part) {
      const V across = section_weights<part * lanes>(y, z, std::make_integer_sequence<int, lanes>{});
      unrolled<3>([&](int x) {
        const Index index = first + 16 * x + part * lanes;
        V amount = across * along_x[x];
        if constexpr (Formula::terms == 3) {
          const V phi = load<V>(phi_ + index);
          const V small = amount * phi * (f[1] + phi * f[2]);
          phi_terms += small;
          amount = amount * f[0] + small;
        }
        store(sums_ + index, load<V>(sums_ + index) + amount);
      });
    });
    return phi_terms;
  }

  const Formula& formula_;
  Real* sums_;
  const Real* phi_;
  Index n_;
  unsigned first_quad_;
  V tally_{};
};

template <class Real, formulae::Triangular Formula>
double loop(const Formula formula, const Work<Real, Family::deposit>& work) {
  const Tile tile = work.tile;
  SectionRing<Real, Formula> ring(formula, work);
  double tally = 0;
  for (Index z = tile.z.begin; z < tile.z.end; ++z) {
    for (Index y = tile.y.begin; y < tile.y.end + 3; ++y) {
      if (y < tile.y.end && work.rows[z * work.layout.ny + y].size > 0) {
        ring.open_around(y, z);
        TscRowDepositor<Real, Formula> depositor(formula, work.layout.n, y, ring);
        for_each_block<Formula::reads_momenta>(
            work, y, z, [&](const Block<Real>& block, Index count) { depositor.deposit(block, count); });
        tally += depositor.tally();
      }
      tally += ring.close(y - 1, z);
    }
  }
  return tally;
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
