#include "benchmarks/harness.hpp"

#include <benchmark/benchmark.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>

#include "accelerated/parallel/mpi_session.hpp"

namespace lapse::benchmarks {
namespace {

class Silence final : public benchmark::BenchmarkReporter {
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& /*runs*/) override {}
};

void measure(benchmark::State& state, const Case& kernel, Index items, const Communicator& comm) {
  while (state.KeepRunning()) {
    kernel.prepare();
    comm.barrier();
    const auto start = std::chrono::steady_clock::now();
    kernel.run();
    comm.barrier();
    state.SetIterationTime(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  state.SetItemsProcessed(state.iterations() * items);
  state.SetBytesProcessed(state.iterations() * items * kernel.bytes_per_item);
}

}  // namespace

ParticleSource random_particles(Index side, Distribution distribution) {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  std::vector<Triple> centres(64);
  for (Triple& centre : centres) centre = {uniform(engine), uniform(engine), uniform(engine)};

  std::vector<std::vector<Particle>> planes(side);
  for (Index id = 0; id < side * side * side; ++id) {
    Particle particle{id, {uniform(engine), uniform(engine), uniform(engine)}, {}};
    if (distribution == Distribution::clustered && id % 5 != 0) {
      const Triple direction{normal(engine), normal(engine), normal(engine)};
      const double radius = 0.03 * uniform(engine) / std::hypot(direction[0], direction[1], direction[2]);
      for (int i = 0; i < 3; ++i) particle.x[i] = std::fmod(1 + centres[id % 64][i] + radius * direction[i], 1);
    }
    for (double& q : particle.q) q = speed * normal(engine);
    planes[static_cast<Index>(particle.x[2] * static_cast<double>(side))].push_back(particle);
  }
  return [planes = std::move(planes)](const Subdomain& subdomain, const auto& take) {
    for (Index z = subdomain.z_begin; z < subdomain.z_end; ++z) take(planes[z]);
  };
}

void describe_machine(const std::string& resources) { benchmark::AddCustomContext("resources", resources); }

int run_benchmarks(int argc, char** argv, Index side, const std::function<std::vector<Case>()>& make_cases) {
  const parallel::MpiSession session;
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  try {
    const std::vector<Case> cases = make_cases();
    for (const Case& kernel : cases) {
      const auto body = [&](benchmark::State& state) { measure(state, kernel, side * side * side, session.comm()); };
      // All ranks must make the same number of calls, and it must be even to bring the particles back.
      benchmark::RegisterBenchmark(kernel.name.c_str(), body)
          ->Iterations(10)
          ->UseManualTime()
          ->Unit(benchmark::kMillisecond);
    }
    Silence silence;
    benchmark::RunSpecifiedBenchmarks(session.comm().rank() == 0 ? nullptr : &silence);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    session.abort(1);
  }
  benchmark::Shutdown();
  return 0;
}

}  // namespace lapse::benchmarks
