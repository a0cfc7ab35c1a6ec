#include "common/initial/potential_modes.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numbers>
#include <utility>
#include <vector>

namespace lapse {
namespace {

/// Many modes share one |n|^2. The table stops at 8 MB, which every rank can afford whatever the mesh.
class AmplitudeBySquare {
 public:
  AmplitudeBySquare(std::function<double(double)> amplitude, Index largest_square)
      : amplitude_(std::move(amplitude)), table_(std::min(largest_square + 1, Index{1} << 20)) {
    for (Index square = 1; square < std::ssize(table_); ++square) table_[square] = evaluate(square);
  }

  double operator()(Index square) const { return square < std::ssize(table_) ? table_[square] : evaluate(square); }

 private:
  [[nodiscard]] double evaluate(Index square) const {
    return amplitude_(2 * std::numbers::pi * std::sqrt(static_cast<double>(square)));
  }

  std::function<double(double)> amplitude_;
  std::vector<double> table_;
};

std::vector<double> window_by_axis(Window window, Index n) {
  std::vector<double> factors(n / 2 + 1, 1.0);
  if (window == Window::none) return factors;
  for (Index i = 1; i <= n / 2; ++i) {
    const double t = std::numbers::pi * static_cast<double>(i) / static_cast<double>(n);
    factors[i] = std::sin(t) / t;
  }
  return factors;
}

/// Puts the deviates into the live part of a row and 0 elsewhere. Returns that part's range of n_x.
std::pair<Index, Index> fill_live(const RandomField& field, const LiveModes& live, Index nx_begin, Index ny, Index nz,
                                  std::span<std::complex<double>> modes) {
  std::ranges::fill(modes, 0.0);
  const Index first = std::max<Index>(nx_begin, ny == 0 && nz == 0 ? 1 : 0);
  const Index end = std::min(nx_begin + std::ssize(modes), live.row_end(ny, nz));
  if (first < end) field.fill(first, ny, nz, modes.subspan(first - nx_begin, end - first));
  return {first, end};
}

}  // namespace

Modes live_deviates(const RandomField& field, const LiveModes& live) {
  return [field, live](Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> modes) {
    fill_live(field, live, nx_begin, ny, nz, modes);
  };
}

Modes potential_modes(const RandomField& field, const LiveModes& live, const std::function<double(double)>& amplitude,
                      Window window, const DisplacementResponse& response) {
  return [field, live, response, by_square = AmplitudeBySquare(amplitude, live.largest_square()),
          windows = window_by_axis(window, live.n)](Index nx_begin, Index ny, Index nz,
                                                    std::span<std::complex<double>> modes) {
    const auto [first, end] = fill_live(field, live, nx_begin, ny, nz, modes);
    if (first >= end) return;

    const auto row = modes.subspan(first - nx_begin, end - first);
    const double across = windows[std::abs(ny)] * windows[std::abs(nz)];
    for (Index nx = first; nx < end; ++nx)
      row[nx - first] *= by_square(nx * nx + ny * ny + nz * nz) * windows[nx] * across;
    response.divide(first, ny, nz, row);
  };
}

}  // namespace lapse
