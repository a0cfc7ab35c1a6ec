// The estimate of the meshes that a run needs, against the pool's high-water mark. The runs go through
// Simulation::step.
#include <gtest/gtest.h>

#include "accelerated/cpu/cpu.hpp"
#include "common/run/memory.hpp"
#include "common/run/simulation.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse {
namespace {

void expect_the_estimate(std::vector<std::string> lines) {
  const InputFolder folder;
  const std::string description = testing::PrintToString(lines);
  lines.insert(lines.begin(),
               {"output path = " + folder.path().string() + "/", "Ngrid = 8", "tiling factor = 2",
                "snapshot redshifts = 80", "Pk redshifts = 90, 80", "snapshot outputs =", "Pk outputs = delta"});
  const Plan plan(read_settings(LAPSE_SOURCE_DIR "/tests/app/small.ini", lines), 1);
  const Model model = make_model(plan.settings, plan.background);
  const auto backend = cpu::make_backend(model, {Precision::float32, {}});
  Simulation simulation(plan, *backend, start_afresh(plan, *backend), 0, [](const std::string& /*text*/) {});
  while (simulation.cycles_left() > 0) simulation.step();
  EXPECT_EQ(backend->pooled_meshes(), solver::pool_size(model, memory_needs(plan))) << description;
}

TEST(MemoryEstimate, CountsTheMeshesOfThePool) {
  for (const std::string gravity : {"gravity theory = GR", "gravity theory = Newton"}) {
    for (const char* option :
         {"Pk outputs = delta", "Pk outputs = chi", "Pk outputs = B", "Pk outputs = hij", "Pk outputs = v",
          "Pk outputs = v, chi", "Pk window = full", "snapshot outputs = Tij", "snapshot outputs = p",
          "gradient order = 4", "vector method = elliptic", "tensor evolution = yes"}) {
      for (const char* scheme : {"scheme = accurate", "scheme = gevolution", "mass assignment = TSC"})
        expect_the_estimate({gravity, option, scheme});
    }
  }
}

}  // namespace
}  // namespace lapse
