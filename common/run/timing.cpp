#include "common/run/timing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/core/amounts.hpp"
#include "common/core/version.hpp"

namespace lapse {
namespace {

std::string ranks_account(const Timing& timing) {
  const auto cycles = static_cast<double>(std::max(timing.cycles, Index{1}));
  const auto per_cycle = [&](const Traffic& traffic, int ranks) {
    return fmt::format("{} in {:.0f} messages", format_bytes(static_cast<double>(traffic.bytes) / (cycles * ranks)),
                       static_cast<double>(traffic.messages) / (cycles * ranks));
  };
  return fmt::format("load imbalance: up to {:.2f} times the mean number of particles, and {} of memory, on one rank\n",
                     timing.imbalance, format_bytes(static_cast<double>(timing.largest_peak_bytes))) +
         fmt::format("sent by a rank in a cycle: {} on average, and up to {}\n",
                     per_cycle(timing.traffic, timing.ranks), per_cycle(timing.largest_traffic, 1));
}

}  // namespace

std::string precision_name(Precision precision) { return precision == Precision::float32 ? "single" : "double"; }

std::string timing_table(const Timing& timing) {
  std::string text = fmt::format("{:<24}{:>12}{:>9}{:>9}\n", "stage", "seconds", "share", "calls");
  for (const auto& [name, seconds, calls] : timing.stages) {
    text += fmt::format("{:<24}{:12.3f}{:7.1f} %{:9}\n", name, seconds, 100 * seconds / timing.seconds, calls);
  }
  text +=
      fmt::format("the largest speed was {:.0f} km/s, and the particles' Courant factor up to {:.3g} cells a step\n",
                  timing.largest_speed, timing.particle_courant_factor);
  if (timing.ranks > 1) text += ranks_account(timing);
  return text + fmt::format("{} cycles in {}, with a peak memory of {}\n", timing.cycles,
                            format_seconds(timing.seconds),
                            format_bytes(static_cast<double>(timing.peak_memory_bytes)));
}

std::string timing_json(const Timing& timing) {
  auto stages = nlohmann::ordered_json::array();
  for (const auto& [name, seconds, calls] : timing.stages) {
    stages.push_back({{"name", name}, {"seconds", seconds}, {"calls", calls}});
  }
  const nlohmann::ordered_json json = {
      {"version", version()},
      {"backend", timing.backend},
      {"precision", precision_name(timing.precision)},
      {"ranks", timing.ranks},
      {"resources", timing.resources},
      {"cycles", timing.cycles},
      {"largest_speed_km_s", timing.largest_speed},
      {"particle_courant_factor", timing.particle_courant_factor},
      {"particles", timing.particles},
      {"mesh", timing.mesh},
      {"seconds", timing.seconds},
      {"peak_memory_bytes", timing.peak_memory_bytes},
      {"largest_peak_memory_bytes", timing.largest_peak_bytes},
      {"imbalance", timing.imbalance},
      {"sent_bytes", timing.traffic.bytes},
      {"largest_sent_bytes", timing.largest_traffic.bytes},
      {"sent_messages", timing.traffic.messages},
      {"largest_sent_messages", timing.largest_traffic.messages},
      {"stages", stages},
  };
  return json.dump(2) + '\n';
}

}  // namespace lapse
