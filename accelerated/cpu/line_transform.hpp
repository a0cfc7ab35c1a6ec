// FFTW, for batches of complex lines.
#pragma once

#include <complex>
#include <functional>

#include "common/core/types.hpp"

namespace lapse::cpu {

enum class Sense { forward, backward };

/// FFTW's own plan for a batch of lines of 128 takes half as long again as that for one line at a time. The two round
/// differently, and gevolution's scheme keeps its numbers to the last bit.
enum class LinePlans { fastest, whole_batch };

/// Lines this far apart are aligned, and do not compete for the same cache sets.
constexpr Index line_stride(Index n) { return (n + 15) / 16 * 16 + 8; }

/// `count` contiguous lines, out of place and not normalised: the case that FFTW does fastest.
struct LineBatch {
  Index length = 0;
  Index count = 0;
  Index input_stride = 0;
  Index output_stride = 0;
};

/// Takes the input, which it may destroy, and the output, both aligned to 64 bytes. Any thread may call it.
template <class Real>
using LineTransform = std::function<void(std::complex<Real>*, std::complex<Real>*)>;

/// For the main thread only.
template <class Real>
LineTransform<Real> plan_lines(const LineBatch& batch, Sense sense, LinePlans plans);

}  // namespace lapse::cpu
