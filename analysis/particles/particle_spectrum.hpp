// The power spectrum of equal point masses in a periodic box of side 1.
#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "common/backend/spectrum_bins.hpp"
#include "common/core/communicator.hpp"

namespace lapse::analysis {

/// Quartic-spline weights on two meshes, half a cell apart along the diagonal. Their mean is free of the odd aliases.
class InterlacedDensity {
 public:
  static constexpr Index smallest_mesh = 8;

  InterlacedDensity(Index n, const Communicator& comm);

  /// Positions are in [0, 1]. The sums do not depend on the number of threads.
  void add(std::span<const Triple> positions);
  /// Of the density contrast, with the window removed: l = 0, and if there is a line of sight also 2 and 4.
  /// Bins that reach beyond the Nyquist wavenumber are empty. Uses up the density.
  [[nodiscard]] std::vector<SpectrumBins> multipoles(Index bins, std::optional<int> line_of_sight) &&;

 private:
  void add_to_planes(std::span<const Triple> positions, Index z_begin, Index z_end);
  void transform();
  [[nodiscard]] std::complex<double> at(Index x, Index y, Index z) const;

  Index n_;
  const Communicator& comm_;
  Index count_ = 0;
  std::vector<std::complex<double>> nodes_;  // the two meshes, as the real and the imaginary part
};

}  // namespace lapse::analysis
