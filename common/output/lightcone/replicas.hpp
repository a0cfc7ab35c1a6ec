// Which periodic copies of a rank's subdomain a shell passes through.
#pragma once

#include <vector>

#include "common/backend/particles.hpp"

namespace lapse::lightcone {

/// The centres shell.centre + u, for whole vectors u, about which the shell meets the subdomain of a mesh of side `n`.
/// The shell counts as thicker by `margin` across its conical side. A few that miss by less than 1/100 may be among
/// them.
std::vector<Triple> centres_meeting(const Subdomain& subdomain, Index n, const ShellRegion& shell, double margin);

}  // namespace lapse::lightcone
