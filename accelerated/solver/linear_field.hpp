// A linear field, ready to be added to a transform while that is in Fourier space.
#pragma once

#include <optional>

#include "accelerated/parallel/threads.hpp"
#include "accelerated/solver/state.hpp"
#include "accelerated/solver/tables.hpp"

namespace lapse::solver {

template <Engine E>
class LinearField {
 public:
  using Real = typename E::Real;

  /// The phases times `scale`, the amplitude, which may be empty, and prod sinc^window_power(pi n_i / n).
  LinearField(State<E>& state, const LinearAmplitude& amplitude, double scale, int window_power) {
    if (!amplitude || state.largest_square == 0) return;
    std::vector<Real> by_square(state.largest_square + 1);
    parallel::parallel_for_static(state.largest_square, [&](Index i, int /*thread*/) {
      const double k = 2 * std::numbers::pi * std::sqrt(static_cast<double>(i + 1));
      by_square[i + 1] = static_cast<Real>(scale * amplitude(k));
    });
    const std::vector<double> by_axis = window(state.model.n, window_power);
    by_square_ = state.engine.make_table(std::move(by_square));
    by_axis_ = state.engine.make_table({by_axis.begin(), by_axis.end()});
    formula_ = {0, state.phases.data(), by_square_.data(), state.largest_square, by_axis_.data()};
  }

  /// Good while this object lives.
  [[nodiscard]] std::optional<formulae::AddLinear<Real>> added_to(int component) const {
    auto formula = formula_;
    if (formula) formula->component = component;
    return formula;
  }

 private:
  typename E::Table by_square_, by_axis_;
  std::optional<formulae::AddLinear<Real>> formula_;
};

}  // namespace lapse::solver
