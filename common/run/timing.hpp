// What a run cost.
#pragma once

#include <string>
#include <vector>

#include "common/core/communicator.hpp"
#include "common/core/stage_clock.hpp"

namespace lapse {

struct Timing {
  std::string backend;
  Precision precision = Precision::float64;
  int ranks = 1;
  std::string resources;
  Index cycles = 0;
  Index particles = 0;
  Index mesh = 0;  ///< nodes per side
  double seconds = 0;
  Index peak_memory_bytes = 0;            ///< summed over the ranks
  Index largest_peak_bytes = 0;           ///< of any one rank
  double imbalance = 1;                   ///< the most particles on a rank over their mean, in the worst cycle
  double largest_speed = 0;               ///< of any particle, in km/s
  double particle_courant_factor = 0;     ///< the most cells that one moves in a step
  Traffic traffic;                        ///< of the time loop, summed over the ranks
  Traffic largest_traffic;                ///< of any one rank
  std::vector<StageClock::Stage> stages;  ///< of rank 0; they add up to `seconds`
};

/// "single" or "double"
std::string precision_name(Precision precision);

std::string timing_table(const Timing& timing);
std::string timing_json(const Timing& timing);

}  // namespace lapse
