// Whether a lattice's own response can be trusted to correct the displacements.
#pragma once

#include <optional>
#include <string>

#include "common/initial/displacement_response.hpp"
#include "common/linear/live_modes.hpp"

namespace lapse {

struct ResponseChoice {
  DisplacementResponse response;
  std::optional<std::string> warning;
};

/// The lattice's response, or the plain one if that reaches zero among the live modes.
ResponseChoice correcting_response(const Lattice& lattice, const LiveModes& live);
/// Its mean response over all nodes, which is right for long waves whatever the lattice.
ResponseChoice mean_correcting_response(const Lattice& lattice, const LiveModes& live);

}  // namespace lapse
