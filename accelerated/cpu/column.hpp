// The piece of Fourier space that a projection sees.
#pragma once

#include <array>
#include <complex>

#include "accelerated/formulae/readings.hpp"

namespace lapse::cpu {

using formulae::most_components;

/// The modes with the same kx and ky, for kz = 0 ... n - 1.
template <class Real>
struct Column {
  Index kx = 0;
  Index ky = 0;
  Index stored = 0;  ///< the index of kz = 0 in an array of modes
  std::array<std::complex<Real>*, most_components> modes{};
};

}  // namespace lapse::cpu
