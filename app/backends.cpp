#include "app/backends.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "accelerated/cpu/cpu.hpp"
#include "accelerated/parallel/threads.hpp"
#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/run/memory.hpp"
#include "common/run/timing.hpp"
#include "common/stepping/stages.hpp"
#include "reference/reference.hpp"

namespace lapse::app {
namespace {

/// Where only one of -n and -m is given, the other follows from the number of ranks.
parallel::RankGrid rank_grid(const parallel::RankGrid& given, int ranks, const Console& console) {
  if (given.z == 0 && given.y == 0) return {};
  const parallel::RankGrid grid{.z = given.z != 0 ? given.z : ranks / given.y,
                                .y = given.y != 0 ? given.y : ranks / given.z};
  if (Index{grid.z} * grid.y == ranks) return grid;

  std::string flags = given.z != 0 ? fmt::format("-n {} ", given.z) : "";
  if (given.y != 0) flags += fmt::format("-m {} ", given.y);
  if (ranks > 1)
    throw InputError(fmt::format("{}does not fit the {} ranks: -n times -m must be their number", flags, ranks));
  console.warn(flags + "asks for several ranks, but there is one; start lapse with mpirun to have more");
  return {};
}

void check_reference(const Command& command, int ranks) {
  if (command.precision == Precision::float32) {
    throw InputError("--precision single: the reference back end works in double precision only");
  }
  if (ranks > 1) throw InputError(fmt::format("--backend reference: it runs on one rank only, not on {}", ranks));
}

/// Null unless every rank has a device. That is an error only if the command asks for cuda.
const cuda::Driver* usable_driver(const Command& command, const Communicator& comm, const Console& console) {
  if (command.backend.value_or(BackendKind::cuda) != BackendKind::cuda) return nullptr;
  const cuda::DriverSearch search = cuda::find_driver();
  try {
    collective_try(comm, [&] {
      if (search.driver == nullptr) throw InputError(search.obstacle);
    });
  } catch (const InputError& obstacle) {
    if (command.backend) throw InputError(fmt::format("--backend cuda: {}", obstacle.what()));
    if (search.device_expected) console.warn(fmt::format("using the cpu back end, as {}", obstacle.what()));
    return nullptr;
  }
  return search.driver;
}

}  // namespace

std::string BackendChoice::label() const {
  if (kind == BackendKind::reference) return "reference";
  return (kind == BackendKind::cpu ? "cpu " : "cuda ") + precision_name(precision);
}

BackendFactory BackendChoice::factory() const {
  if (kind == BackendKind::reference) return reference::make_backend;
  if (kind == BackendKind::cuda) {
    return [*this](const Model& model) { return driver->make_backend(model, precision, grid); };
  }
  return [options = cpu::Options{precision, grid}](const Model& model) { return cpu::make_backend(model, options); };
}

double BackendChoice::memory_estimate(const Plan& plan, int ranks, int rank) const {
  if (kind == BackendKind::reference) {
    // Measured: its whole-mesh temporaries peak at about 33 doubles a node.
    return 264 * std::pow(static_cast<double>(plan.settings.n), 3) + 56 * static_cast<double>(plan.particles());
  }
  const auto bytes_for = [&](const MemoryNeeds& needs) {
    return cpu::memory_estimate(make_model(plan.settings, plan.background), precision, needs,
                                {plan.settings.n, grid, ranks, rank}, parallel::thread_count());
  };
  const double stepping = bytes_for(memory_needs(plan));
  if (plan.settings.initial.lpt_order == 1) return stepping;
  // The fields of LPT exist beside phi, and six reals a particle last until the back end has the particles.
  const double real_each = static_cast<double>(plan.particles()) * (precision == Precision::float32 ? 4 : 8) / ranks;
  return std::max({stepping, bytes_for({0, false, 0}) + real_each * (plan.settings.initial.lpt_order == 2 ? 8 : 14),
                   bytes_for({plan.particles(), false, 0}) + real_each * 6});
}

void BackendChoice::require_memory(const Plan& plan, const Communicator& comm) const {
  if (kind != BackendKind::cuda) return lapse::require_memory(memory_estimate(plan, comm.size(), comm.rank()), comm);
  driver->require_memory(make_model(plan.settings, plan.background), precision, grid, memory_needs(plan));
}

std::vector<BackendChoice> allowed_backends(const Command& command, const Communicator& comm, const Console& console) {
  const int ranks = comm.size();
  if (command.backend == BackendKind::reference) check_reference(command, ranks);
  const parallel::RankGrid grid = rank_grid(command.grid, ranks, console);
  std::vector<BackendChoice> choices = {{BackendKind::reference, Precision::float64, {}},
                                        {BackendKind::cpu, Precision::float64, grid},
                                        {BackendKind::cpu, Precision::float32, grid}};
  if (const cuda::Driver* driver = usable_driver(command, comm, console)) {
    choices.push_back({BackendKind::cuda, Precision::float64, grid, driver});
    choices.push_back({BackendKind::cuda, Precision::float32, grid, driver});
  }
  std::erase_if(choices, [&](const BackendChoice& choice) {
    return choice.kind != command.backend.value_or(choice.kind) ||
           choice.precision != command.precision.value_or(choice.precision) ||
           (choice.kind == BackendKind::reference && ranks > 1);
  });
  return choices;
}

}  // namespace lapse::app
