// The Fourier modes that carry initial perturbations.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "common/core/types.hpp"

namespace lapse {

/// The modes other than 0 inside the cube |n_i| < n/2 - 1, or inside the sphere |n| < n/2 - 1.
struct LiveModes {
  Index n = 0;
  bool sphere = false;

  /// The largest |n_i|.
  [[nodiscard]] Index reach() const { return n / 2 - 2; }

  /// The largest |n|^2, or 0 if there are no modes.
  [[nodiscard]] Index largest_square() const {
    if (!sphere) return 3 * reach() * reach();
    Index square = (reach() + 1) * (reach() + 1) - 1;
    while (square > 0 && !is_sum_of_three_squares(square)) --square;
    return square;
  }

  /// A row is live for 0 <= n_x < row_end(), but for the mode 0.
  [[nodiscard]] Index row_end(Index ny, Index nz) const {
    if (std::max(std::abs(ny), std::abs(nz)) > reach()) return 0;
    if (!sphere) return reach() + 1;
    const Index room = (reach() + 1) * (reach() + 1) - ny * ny - nz * nz;  // n_x^2 must be below it
    return room <= 0 ? 0 : static_cast<Index>(std::sqrt(static_cast<double>(room - 1))) + 1;
  }

 private:
  /// Legendre: all numbers are, except 4^a (8b + 7).
  static bool is_sum_of_three_squares(Index number) {
    while (number % 4 == 0) number /= 4;
    return number % 8 != 7;
  }
};

}  // namespace lapse
