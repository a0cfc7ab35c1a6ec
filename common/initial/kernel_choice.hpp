// Whether a lattice's own kernel can be trusted to correct the displacements.
#pragma once

#include <optional>
#include <string>

#include "common/initial/kernel.hpp"
#include "common/linear/live_modes.hpp"

namespace lapse {

struct KernelChoice {
  Kernel kernel;
  std::optional<std::string> warning;
};

/// The lattice's kernel, or the plain one if that reaches zero among the live modes.
KernelChoice correcting_kernel(const Lattice& lattice, const LiveModes& live);

}  // namespace lapse
