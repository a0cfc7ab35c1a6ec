// Prints the yardstick for an n^3 mesh, in seconds: one in-place, single-precision real transform by threaded FFTW
// with measured plans, as the mean of the best forward and the best backward time out of 20.
#include <fftw3.h>
#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

namespace {

double best_seconds(fftwf_plan plan, float* values, std::size_t size) {
  double best = std::numeric_limits<double>::infinity();
  for (int attempt = 0; attempt < 20; ++attempt) {
    for (std::size_t i = 0; i < size; ++i) values[i] = static_cast<float>(i % 17) - 8;
    const double start = omp_get_wtime();
    fftwf_execute(plan);
    best = std::min(best, omp_get_wtime() - start);
  }
  fftwf_destroy_plan(plan);
  return best;
}

}  // namespace

int main(int argc, char** argv) {
  const int n = argc == 2 ? static_cast<int>(std::strtol(argv[1], nullptr, 10)) : 0;
  if (n < 4 || n > 65536) {
    fmt::print(stderr, "usage: lapse_fft_unit NGRID\n");
    return 2;
  }
  fftwf_init_threads();
  fftwf_plan_with_nthreads(omp_get_max_threads());
  const std::size_t size = std::size_t{2} * (n / 2 + 1) * n * n;
  float* values = fftwf_alloc_real(size);
  if (values == nullptr) {
    fmt::print(stderr, "lapse_fft_unit: a mesh of {}^3 does not fit in memory\n", n);
    return 1;
  }
  auto* modes = reinterpret_cast<fftwf_complex*>(values);
  const double forward = best_seconds(fftwf_plan_dft_r2c_3d(n, n, n, values, modes, FFTW_MEASURE), values, size);
  const double backward = best_seconds(fftwf_plan_dft_c2r_3d(n, n, n, modes, values, FFTW_MEASURE), values, size);
  fftwf_free(values);
  fmt::print("{:.6e}\n", (forward + backward) / 2);
}
