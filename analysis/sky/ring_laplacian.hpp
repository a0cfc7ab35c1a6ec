// The angular Laplacian of gevolution's lcmap: second-order differences along and across the rings.
#pragma once

#include <span>
#include <vector>

#include "analysis/sky/cap.hpp"

namespace lapse::analysis {

/// On the rim of a cap, where those differences lack a ring, the value comes from one-sided stencils.
std::vector<double> ring_laplacian(const Cap& cap, std::span<const double> map, const Communicator& comm);

}  // namespace lapse::analysis
