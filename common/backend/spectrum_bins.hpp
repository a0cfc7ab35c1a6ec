// The bins of a power spectrum. Which bin a mode falls in is part of the file format, so all back ends share it.
#pragma once

#include <vector>

#include "common/core/types.hpp"

namespace lapse {

/// Sums over the modes of one bin. k is in box units, and power is the dimensionless k^3 P / (2 pi^2).
struct BinSums {
  double count = 0;
  double k = 0;
  double k_squared = 0;
  double power = 0;
  double power_squared = 0;
};

/// Linear bins up to the corner of an n^3 mesh.
class SpectrumBins {
 public:
  SpectrumBins(Index n, Index bins);

  /// Counts the mode with signed wave numbers `mode`, `times` times (2 where it stands for its mirror image too).
  /// `modulus_squared` is |F|^2 / window, with F normalised by 1/n^3. The mode 0 and the corner mode are left out.
  void add(const std::array<Index, 3>& mode, double modulus_squared, double times);
  /// (2 pi wave)^2
  static double k_squared_of(Index wave);
  [[nodiscard]] double k_max_squared() const { return k_max_squared_; }
  void merge(const SpectrumBins& other);
  [[nodiscard]] const std::vector<BinSums>& sums() const { return sums_; }
  [[nodiscard]] std::vector<BinSums>& sums() { return sums_; }

 private:
  double k_max_squared_;
  std::vector<BinSums> sums_;
};

}  // namespace lapse
