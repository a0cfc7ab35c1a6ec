#include "reference/waves.hpp"

namespace lapse::reference {
namespace {

/// By Taylor's series for a small fraction of the matrix, and repeated squaring. Eigen's own is slow to compile.
Eigen::Matrix4d exponential(const Eigen::Matrix4d& matrix, double frequency) {
  const int squarings = std::max(0, std::ilogb(frequency + 1) + 2);
  Eigen::Matrix4d result = Eigen::Matrix4d::Identity();
  for (int order = 16; order > 0; --order)
    result = Eigen::Matrix4d::Identity() + result * matrix * std::ldexp(1.0 / order, -squarings);
  for (int i = 0; i < squarings; ++i) result *= result;
  return result;
}

}  // namespace

Waves::Waves(const Fourier& fourier) {
  for (Tensor* tensor : {&u, &rate, &force}) tensor->fill(Coefficients::Zero(fourier.size()));
}

void Waves::advance(const Fourier& fourier, const TensorField& static_h, const StressStep& step) {
  Tensor h;
  for (int c = 0; c < 5; ++c) h[c] = fourier.forward(static_h.components[c]);
  const double t = step.dtau_waves;
  fourier.for_each_mode([&](const Mode& mode) {
    // In units of the step, (u, t u', t^2 f, t^3 f') obeys a linear system with constant coefficients.
    Eigen::Matrix4d system = Eigen::Matrix4d::Zero();
    system(0, 1) = system(1, 2) = system(2, 3) = 1;
    system(1, 0) = -(mode.k_squared() - step.acceleration) * t * t;
    const Eigen::Matrix4d propagator = exponential(system, std::sqrt(std::abs(system(1, 0))));
    const Index m = mode.index;
    for (int c = 0; c < 5; ++c) {
      const std::complex<double> f = step.a * mode.k_squared() * h[c][m];
      const Eigen::Vector4cd before{u[c][m], t * rate[c][m], t * t * force[c][m], t * t * (f - force[c][m])};
      const Eigen::Vector4cd after = propagator * before;
      u[c][m] = after[0];
      if (t != 0) rate[c][m] = after[1] / t;
      force[c][m] = f;
    }
  });
}

TensorField Waves::field(const Fourier& fourier, double of_u, double of_rate) const {
  TensorField h;
  for (int c = 0; c < 5; ++c) h.components[c] = fourier.backward(Coefficients(of_u * u[c] + of_rate * rate[c]));
  h(2, 2) = -h(0, 0) - h(1, 1);
  return h;
}

}  // namespace lapse::reference
