// Functions of the index i = 0 ... n - 1 in a transform.
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "common/core/types.hpp"

namespace lapse::solver {

/// pi n_i / n
inline double half_phase(Index i, Index n) {
  return std::numbers::pi * static_cast<double>(wave_number(i, n)) / static_cast<double>(n);
}

/// K = n (exp(2 pi i n_i / n) - 1), in the form that keeps its digits at small angles.
template <class Real>
std::vector<std::complex<Real>> forward_differences(Index n) {
  const auto side = static_cast<double>(n);
  std::vector<std::complex<Real>> table(n);
  for (Index i = 0; i < n; ++i) {
    const double angle = half_phase(i, n);
    table[i] = {static_cast<Real>(-2 * side * std::sin(angle) * std::sin(angle)),
                static_cast<Real>(side * std::sin(2 * angle))};
  }
  return table;
}

/// sinc^power(pi n_i / n)
inline std::vector<double> window(Index n, int power) {
  std::vector<double> table(n, 1);
  for (Index i = 1; i < n; ++i) table[i] = std::pow(std::sin(half_phase(i, n)) / half_phase(i, n), power);
  return table;
}

}  // namespace lapse::solver
