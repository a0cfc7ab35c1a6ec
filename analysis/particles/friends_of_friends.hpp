// Groups of points that are joined by chains of short links.
#pragma once

#include <span>
#include <vector>

#include "common/core/communicator.hpp"

namespace lapse::analysis {

// The limits of the linking length, in units of the box.
inline constexpr double longest_link = 1.0 / 8;
inline constexpr double shortest_link = 1e-7;

/// Links points of the periodic box [0, 1)^3 that are nearer than `length`. Returns for each point a number below their
/// count, which it shares with exactly those of its group. The result does not depend on the number of threads.
std::vector<Index> friends_of_friends(std::span<const Triple> points, double length, const Communicator& comm);

}  // namespace lapse::analysis
