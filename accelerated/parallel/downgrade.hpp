// Means of a distributed field over cubes of nodes, which may straddle ranks.
#pragma once

#include <functional>

#include "accelerated/parallel/domain.hpp"
#include "common/backend/backend.hpp"

namespace lapse::parallel {

/// `read(y, z, values)` gives a local row, with its components side by side.
using RowReader = std::function<void(Index, Index, std::span<double>)>;

/// Gives the sink the coarse rows whose first fine row is this rank's, plane by plane. Collective.
void read_downgraded(const Domain& domain, int components, Index factor, const RowReader& read,
                     const std::function<void(const FieldRows&)>& sink);

}  // namespace lapse::parallel
