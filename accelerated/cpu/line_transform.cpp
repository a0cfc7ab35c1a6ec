#include "accelerated/cpu/line_transform.hpp"

#include <fftw3.h>

#include <memory>
#include <stdexcept>

#include "accelerated/cpu/buffer.hpp"

namespace lapse::cpu {
namespace {

template <class Real>
struct Fftw;
template <>
struct Fftw<float> {
  using Complex = fftwf_complex;
  static constexpr auto plan = fftwf_plan_guru64_dft;
  static constexpr auto execute = fftwf_execute_dft;
  static constexpr auto destroy = fftwf_destroy_plan;
};
template <>
struct Fftw<double> {
  using Complex = fftw_complex;
  static constexpr auto plan = fftw_plan_guru64_dft;
  static constexpr auto execute = fftw_execute_dft;
  static constexpr auto destroy = fftw_destroy_plan;
};

}  // namespace

template <class Real>
LineTransform<Real> plan_lines(const LineBatch& batch, Sense sense, LinePlans plans) {
  using Complex = typename Fftw<Real>::Complex;
  if (batch.count == 0) return [](std::complex<Real>* /*input*/, std::complex<Real>* /*output*/) {};

  const Buffer<Complex> input(batch.count * batch.input_stride);
  const Buffer<Complex> output(batch.count * batch.output_stride);
  const fftw_iodim64 line{batch.length, 1, 1};
  const Index calls = plans == LinePlans::fastest && batch.length == 128 ? batch.count : 1;
  const fftw_iodim64 lines{batch.count / calls, batch.input_stride, batch.output_stride};
  // Measured plans differ from run to run, and with them the last bits of every result.
  auto* planned =
      Fftw<Real>::plan(1, &line, 1, &lines, input.data(), output.data(),
                       sense == Sense::forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  if (planned == nullptr) throw std::runtime_error("FFTW could not plan a transform");
  const std::shared_ptr<std::remove_pointer_t<decltype(planned)>> plan(planned, Fftw<Real>::destroy);
  return [=](std::complex<Real>* from, std::complex<Real>* to) {
    for (Index i = 0; i < calls; ++i) {
      Fftw<Real>::execute(plan.get(), reinterpret_cast<Complex*>(from + i * batch.input_stride),
                          reinterpret_cast<Complex*>(to + i * batch.output_stride));
    }
  };
}

template LineTransform<float> plan_lines<float>(const LineBatch&, Sense, LinePlans);
template LineTransform<double> plan_lines<double>(const LineBatch&, Sense, LinePlans);

}  // namespace lapse::cpu
