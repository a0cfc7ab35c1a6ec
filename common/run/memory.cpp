#include "common/run/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

#include "common/core/amounts.hpp"
#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/run/extension_host.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The lowest limit of a control group and of those above it. A group without one has no file, or "max" in it.
double group_limit(const fs::path& root, fs::path group, const char* file_name) {
  double lowest = unlimited;
  for (;; group = group.parent_path()) {
    if (double limit = 0; std::ifstream(root / group / file_name) >> limit) lowest = std::min(lowest, limit);
    if (group.empty()) return lowest;
  }
}

double control_group_limit() {
  double lowest = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // "number:controllers:/group"
    const fs::path group = fs::path(line.substr(line.find(":/") + 1)).relative_path();
    if (line.starts_with("0::")) {
      lowest = std::min(lowest, group_limit("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      lowest = std::min(lowest, group_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return lowest;
}

double sum_over_this_machine(double value, const Communicator& comm) {
  struct Share {
    std::array<char, 256> machine{};
    double value = 0;
  };
  Share own{.value = value};
  ::gethostname(own.machine.data(), own.machine.size() - 1);
  const std::vector<std::byte> all = comm.all_gather(std::as_bytes(std::span(&own, 1)));
  double sum = 0;
  for (std::size_t offset = 0; offset < all.size(); offset += sizeof(Share)) {
    Share share;
    std::memcpy(&share, &all[offset], sizeof share);
    if (share.machine == own.machine) sum += share.value;
  }
  return sum;
}

}  // namespace

MemoryNeeds memory_needs(const Plan& plan) {
  const OutputSettings& output = plan.settings.output;
  const auto reads = [&](Output name) { return output.snapshots.contains(name) || output.spectra.contains(name); };
  MemoryNeeds needs{plan.particles()};
  needs.stress = std::any_of(plan.cycles.begin(), plan.cycles.end(), [](const Cycle& c) { return c.stress; });
  needs.chi_rate = plan.cycles[0].second_order.value_or(SecondOrder{}).extrapolates_chi;
  needs.velocity = reads(Output::v);
  const InitialSettings& initial = plan.settings.initial;
  needs.initial_flows = initial.generator != GeneratorKind::from_disk && initial.lpt_order == 1;
  needs.mode_arrays = plan.linear ? 1 : 0;
  // RELIC filters its fields before the step's meshes exist.
  if (initial.generator == GeneratorKind::relic && !needs.stress) needs.mode_arrays += 3;
  const int densities =
      (plan.settings.species.size() > 2 || reads(Output::cross) ? 2 : 1) * (output.full_window ? 2 : 1);
  needs.components = std::max(densities, reads(Output::B) || reads(Output::p) || reads(Output::v) ? 3 : 1);
  const auto has_h = [](const ConeSettings& cone) { return cone.outputs.contains(Output::hij); };
  if (reads(Output::hij) || std::ranges::any_of(output.cones, has_h)) needs.components = 5;
  if (reads(Output::Tij)) needs.components = 6;
  needs.extension_meshes = extension_meshes(plan.settings);
  if (needs.extension_meshes > 0) needs.components = std::max(needs.components, 3);
  return needs;
}

double memory_limit() {
  const double physical = static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
  return std::min(physical, control_group_limit());
}

double peak_memory() {
  // Preferred because getrusage also counts what the parent process held before it started this one.
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kibibytes = 0; word == "VmHWM:" && status >> kibibytes) return 1024 * kibibytes;
  }
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return 1024 * static_cast<double>(usage.ru_maxrss);
}

void require_memory(double bytes, const Communicator& comm) {
  const double here = sum_over_this_machine(bytes, comm);
  collective_try(comm, [&] {
    const double limit = memory_limit();
    if (here <= limit) return;
    throw InputError(
        fmt::format("the run needs about {} of memory on this machine, which has {}; "
                    "lower Ngrid or tiling factor, or spread the run over more machines",
                    format_bytes(here), format_bytes(limit)));
  });
}

}  // namespace lapse
