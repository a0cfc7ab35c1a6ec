// Gravitational waves as a field of their own.
#pragma once

#include "reference/fourier.hpp"

namespace lapse::reference {

/// The modes of u = a h, which obey u'' + (k^2 - a''/a) u = f with f = 2 a TT(S). They start at zero.
struct Waves {
  using Tensor = std::array<Coefficients, 5>;  ///< xx, xy, xz, yy and yz; zz follows from the trace

  explicit Waves(const Fourier& fourier);

  /// Over the last step, exactly for an f that is linear in time. `static_h` is 2 TT(S) / k^2 at its end.
  void advance(const Fourier& fourier, const TensorField& static_h, const StressStep& step);
  /// The field with the modes of_u u + of_rate u'.
  [[nodiscard]] TensorField field(const Fourier& fourier, double of_u, double of_rate) const;

  Tensor u, rate, force;
};

}  // namespace lapse::reference
