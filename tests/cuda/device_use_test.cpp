// What the back end asks of the device, by the emulator's count.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

#include "accelerated/cuda/driver.hpp"
#include "accelerated/parallel/mpi_communicator.hpp"
#include "common/backend/extra_fields.hpp"
#include "lapse/step.hpp"
#include "tests/emulator/ledger.hpp"

namespace lapse::cuda {
namespace {

/// One slow particle in each cell.
std::unique_ptr<Backend> filled_backend(const Model& model) {
  auto backend = lapse_cuda_driver()->make_backend(model, Precision::float32, {});
  const auto side = static_cast<double>(model.n);
  backend->add_species(1 / std::pow(side, 3), [&](const Subdomain& subdomain, const auto& take) {
    std::vector<Particle> row(model.n);
    for (Index z = subdomain.z_begin; z < subdomain.z_end; ++z) {
      for (Index y = subdomain.y_begin; y < subdomain.y_end; ++y) {
        for (Index x = 0; x < model.n; ++x) {
          const Index id = (z * model.n + y) * model.n + x;
          const double wobble = std::sin(static_cast<double>(id));
          const auto index = [&](Index cell) { return (static_cast<double>(cell) + 0.5 + 0.4 * wobble) / side; };
          row[x] = {id, {index(x), index(y), index(z)}, {1e-3 * wobble, 1e-3 * wobble, 1e-3 * wobble}};
        }
        take(row);
      }
    }
  });
  return backend;
}

/// A quarter of the particles change their cell.
void step(Backend& backend, const Model& model) {
  EXPECT_FALSE(backend.solve_metric({.a = 1, .hubble = 1, .dtau_old = 0.01, .mean_density = 1}).non_finite);
  EXPECT_TRUE(backend.move(0, {.dtau_kick = 0.01, .dtau_drift = 150 / static_cast<double>(model.n)}).finite);
}

class DeviceUse : public testing::Test {
 protected:
  void SetUp() override { emulator::reset_ledger(); }
  void TearDown() override {
    unsetenv("LAPSE_EMULATED_CUDA_AWARE_MPI");
    EXPECT_EQ(emulator::ledger().device_bytes, 0);
  }

  std::unique_ptr<parallel::MpiCommunicator> ranks = parallel::all_ranks();
};

TEST_F(DeviceUse, AStepCopiesOnlyScalars) {
  setenv("LAPSE_EMULATED_CUDA_AWARE_MPI", "1", 1);
  for (const Gravity gravity : {Gravity::general_relativity, Gravity::newton}) {
    for (const VectorMethod method : {VectorMethod::parabolic, VectorMethod::elliptic}) {
      const Model plain{16, 1e-3, gravity, method};
      Model tsc = plain;
      tsc.scheme = Scheme::accurate;
      tsc.mass_assignment = MassAssignment::triangular_cloud;
      for (const Model& model : {plain, tsc}) {
        const auto backend = filled_backend(model);
        emulator::reset_ledger();
        step(*backend, model);
        EXPECT_GT(emulator::ledger().launches, 10);
        EXPECT_LE(emulator::ledger().bytes_to_host + emulator::ledger().bytes_to_device, 256);
      }
    }
  }
}

TEST_F(DeviceUse, AnExtensionCopiesOnlyScalars) {
  setenv("LAPSE_EMULATED_CUDA_AWARE_MPI", "1", 1);
  const Model model{16, 1e-3};
  const auto backend = filled_backend(model);
  ExtraFields& meshes = backend->extra_fields();
  const extension::Field field = meshes.make("");
  const auto value = [field](const extension::Node& at) { return at(field); };
  emulator::reset_ledger();
  extension::Step cycle(meshes, {});
  cycle.load_particle_density(field);
  cycle.update(field, [field](const extension::Node& at) { return at(field) + 1; });
  cycle.transform(std::array{field}, [](const extension::Mode&, auto c) { return std::array{0.5 * c[0]}; });
  EXPECT_NEAR(cycle.mean(value), 1, 1e-5);
  extension::Sources(meshes).add_density(value);
  meshes.kick(0, field, 1e-6);
  step(*backend, model);
  EXPECT_LE(emulator::ledger().bytes_to_host + emulator::ledger().bytes_to_device, 512);
}

TEST_F(DeviceUse, PeaksBelow130BytesAParticleWithEverySpectrum) {
  // Halos are a fixed share of a small subdomain, so several ranks get a mesh that gives each as much as one rank has.
  const Model model{ranks->size() == 1 ? 64 : 96, 1e-3};
  const auto backend = filled_backend(model);
  const auto peak = [&] {
    auto bytes = static_cast<double>(emulator::ledger().peak_device_bytes);
    ranks->sum(std::span(&bytes, 1));
    return bytes / std::pow(static_cast<double>(model.n), 3);
  };
  step(*backend, model);
  step(*backend, model);
  const double stepping = peak();
  for (const Quantity quantity : {Quantity::T00, Quantity::B, Quantity::hij_afresh})
    (void)backend->spectrum(quantity, 1, 8);
  const double with_spectra = peak();
  if (ranks->rank() == 0)
    fmt::print("bytes a particle: {:.1f} stepping, {:.1f} with spectra\n", stepping, with_spectra);
  EXPECT_LE(with_spectra, 130);
}

TEST_F(DeviceUse, EachRankTakesTheDeviceOfItsPlaceOnTheNode) {
  const auto backend = filled_backend({8, 1e-3});
  EXPECT_EQ(emulator::ledger().device, ranks->rank() % 2);
}

TEST_F(DeviceUse, EachStageIsAnNvtxRange) {
  const Model model{8, 1e-3};
  step(*filled_backend(model), model);
  EXPECT_EQ(emulator::ledger().ranges,
            (std::set<std::string>{"deposit", "phi", "chi and B", "kick and drift", "migration"}));
}

}  // namespace
}  // namespace lapse::cuda
