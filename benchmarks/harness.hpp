// Times kernels with Google Benchmark. Under an MPI launcher the ranks share one problem, and rank 0 reports.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/backend/backend.hpp"

namespace lapse::benchmarks {

enum class Distribution {
  uniform,    ///< random positions
  clustered,  ///< four fifths of them in 64 isothermal spheres
};

/// Each component of a particle's q is a standard normal deviate times this.
constexpr float speed = 1e-3F;

/// One particle for each cell of a mesh with this side.
ParticleSource random_particles(Index side, Distribution distribution);

struct Case {
  std::string name;
  Index bytes_per_item;       ///< what the kernel must read and write at the least, for each particle or cell
  std::function<void()> run;  ///< returns when the work is done
  std::function<void()> prepare = [] {};  ///< before each run, and not timed
};

/// Takes Google Benchmark's options, and returns the exit status. `make_cases` is collective.
int run_benchmarks(int argc, char** argv, Index side, const std::function<std::vector<Case>()>& make_cases);

/// Goes into the report's heading.
void describe_machine(const std::string& resources);

}  // namespace lapse::benchmarks
