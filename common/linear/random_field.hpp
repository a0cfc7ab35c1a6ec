// The complex Gaussian deviate of each Fourier mode. It depends on the seed and the mode alone, not on the mesh.
#pragma once

#include <complex>
#include <span>

#include "common/core/types.hpp"

namespace lapse {

struct InitialSettings;

/// Deviates g with <|g|^2> = 2, or with |g|^2 = 2 if the amplitudes are fixed.
struct RandomField {
  Index seed = 0;
  bool fixed_amplitudes = false;
  bool inverted = false;  ///< every deviate has the opposite sign
  /// Otherwise the plane n_x = 0 holds the Hermitian part of two deviates, and so half the power, as in gevolution.
  bool isotropic = false;

  /// The modes n_x = nx_begin, nx_begin + 1, ... of a row.
  void fill(Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> row) const;
};

RandomField random_field_of(const InitialSettings& initial);

}  // namespace lapse
