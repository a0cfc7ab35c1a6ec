#include "accelerated/cuda/fft_plan.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <exception>
#include <stdexcept>

namespace lapse::cuda {
namespace {

void check(cufftResult status, const char* call) {
  if (status == CUFFT_SUCCESS) return;
  throw std::runtime_error(fmt::format("{}: cuFFT status {}{}", call, static_cast<int>(status),
                                       status == CUFFT_ALLOC_FAILED ? " (out of memory)" : ""));
}

template <class Real>
struct Cufft;
template <>
struct Cufft<float> {
  using Complex = cufftComplex;
  static constexpr std::array types{CUFFT_R2C, CUFFT_C2R, CUFFT_C2C};
  static constexpr auto real_to_complex = cufftExecR2C;
  static constexpr auto complex_to_real = cufftExecC2R;
  static constexpr auto complex_to_complex = cufftExecC2C;
};
template <>
struct Cufft<double> {
  using Complex = cufftDoubleComplex;
  static constexpr std::array types{CUFFT_D2Z, CUFFT_Z2D, CUFFT_Z2Z};
  static constexpr auto real_to_complex = cufftExecD2Z;
  static constexpr auto complex_to_real = cufftExecZ2D;
  static constexpr auto complex_to_complex = cufftExecZ2Z;
};

}  // namespace

template <class Real>
FftPlan<Real>::FftPlan(FftKind kind, int rank, Index n, Index count, const Stream& stream) : kind_(kind) {
  if (count == 0) return;
  // Spelt out, because cuFFT ignores the distances when the embeddings are null.
  const long long modes = kind == FftKind::complex_to_complex ? n : n / 2 + 1;
  const long long input_row = kind == FftKind::real_to_complex ? 2 * modes : modes;
  const long long output_row = kind == FftKind::complex_to_real ? 2 * modes : modes;
  std::vector<long long> lengths(rank, n);
  std::vector<long long> input = lengths;
  std::vector<long long> output = lengths;
  input.back() = input_row;
  output.back() = output_row;
  long long rows = 1;
  for (int axis = 1; axis < rank; ++axis) rows *= n;

  check(cufftCreate(&handle_), "cufftCreate");
  made_ = true;
  check(cufftSetAutoAllocation(handle_, 0), "cufftSetAutoAllocation");
  check(cufftMakePlanMany64(handle_, rank, lengths.data(), input.data(), 1, rows * input_row, output.data(), 1,
                            rows * output_row, Cufft<Real>::types[static_cast<int>(kind)], count, &work_bytes_),
        "cufftMakePlanMany64");
  check(cufftSetStream(handle_, stream.get()), "cufftSetStream");
}

template <class Real>
FftPlan<Real>::~FftPlan() {
  if (!made_) return;
  report(cudaDeviceSynchronize(), "cudaDeviceSynchronize");
  if (cufftDestroy(handle_) != CUFFT_SUCCESS && std::uncaught_exceptions() == 0) {
    std::fputs("warning: cufftDestroy failed\n", stderr);
  }
}

template <class Real>
void FftPlan<Real>::run(formulae::Complex<Real>* data, std::byte* work_area, bool forward) const {
  if (!made_) return;
  check(cufftSetWorkArea(handle_, work_area), "cufftSetWorkArea");
  auto* modes = reinterpret_cast<typename Cufft<Real>::Complex*>(data);
  auto* reals = reinterpret_cast<Real*>(data);
  switch (kind_) {
    case FftKind::real_to_complex:
      return check(Cufft<Real>::real_to_complex(handle_, reals, modes), "a real-to-complex transform");
    case FftKind::complex_to_real:
      return check(Cufft<Real>::complex_to_real(handle_, modes, reals), "a complex-to-real transform");
    case FftKind::complex_to_complex:
      return check(Cufft<Real>::complex_to_complex(handle_, modes, modes, forward ? CUFFT_FORWARD : CUFFT_INVERSE),
                   "a complex transform");
  }
}

template class FftPlan<float>;
template class FftPlan<double>;

}  // namespace lapse::cuda
