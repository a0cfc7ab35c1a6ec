// Each kernel of the CUDA back end on its own, and their yardstick: one cuFFT transform of the whole mesh.
#include "accelerated/cuda/engine.cuh"
#include "benchmarks/scene.hpp"

namespace lapse::benchmarks {
namespace {

using CudaScene = Scene<cuda::Engine<float>>;
constexpr Index side = LAPSE_BENCHMARK_SIDE;

/// Two units: a real transform in place, there and back.
class Yardstick {
 public:
  Yardstick() {
    stream_.zero(data_.data(), data_.size());
    work_area_.at_least(std::max({forward_.work_bytes(), backward_.work_bytes(), Index{1}}));
  }
  void run() const {
    forward_.run(data_.data(), work_area_.data());
    backward_.run(data_.data(), work_area_.data());
    stream_.wait();
  }

 private:
  cuda::Stream stream_;
  cuda::FftPlan<float> forward_{cuda::FftKind::real_to_complex, 3, side, 1, stream_};
  cuda::FftPlan<float> backward_{cuda::FftKind::complex_to_real, 3, side, 1, stream_};
  cuda::DeviceArray<formulae::Complex<float>> data_{side * side * (side / 2 + 1)};
  cuda::DeviceArray<std::byte> work_area_;
};

template <class Projection>
Case projection_case(const std::string& name, const std::shared_ptr<CudaScene>& scene, const Projection& projection) {
  const cuda::MeshList<float> inputs(Projection::inputs, &scene->state.phi);
  auto& engine = scene->state.engine;
  const auto modes = std::make_shared<cuda::Engine<float>::Forward>();
  const auto run = [scene, &engine, modes, projection] {
    engine.apply_in_k_space(*modes, {}, projection);
    engine.context().stream.wait();
  };
  return {name, 4 * (Projection::inputs + Projection::outputs), run,
          [&engine, modes, inputs] { static_cast<void>(*modes = engine.fft_forward(inputs, solver::no_stencils)); }};
}

std::vector<Case> make_cases() {
  std::vector<Case> cases;
  for (const Distribution distribution : {Distribution::uniform, Distribution::clustered}) {
    const auto scene = std::make_shared<CudaScene>(side, distribution);
    if (cases.empty()) {
      describe_machine(scene->state.engine.resources());
      cases = scene->mesh_cases();
      cases.push_back(
          {"cufft_there_and_back", 2 * 8, [yardstick = std::make_shared<Yardstick>()] { yardstick->run(); }});
      cases.push_back(projection_case("projection_poisson", scene, formulae::ScreenedPoisson<float>{1, 1}));
      cases.push_back(projection_case("projection_chi_and_b", scene, formulae::Helmholtz<float>{1}));
      cases.push_back(projection_case("projection_tensor", scene, formulae::TensorModes<float>{}));
    }
    for (const Case& kernel : scene->particle_cases()) cases.push_back(kernel);
    cases.push_back({"sort" + scene->suffix, 64, [scene] { scene->particles().migrate(); }});
  }
  return cases;
}

}  // namespace
}  // namespace lapse::benchmarks

int main(int argc, char** argv) {
  return lapse::benchmarks::run_benchmarks(argc, argv, lapse::benchmarks::side, lapse::benchmarks::make_cases);
}
