// What linear theory expects of a run's spectra, which the run leaves beside them.
#pragma once

#include <memory>

#include "common/linear/class_results.hpp"

namespace lapse {

/// Collective. Writes <generic file base>_linear.dat, or removes an older one if this run has no theory: if it has no
/// spectrum to compare, starts from files, or has neutrino particles without CLASS. `from_class` may be null.
void write_linear_theory(const Settings& settings, const Background& background,
                         const std::shared_ptr<const ClassResults>& from_class, const Communicator& comm);

}  // namespace lapse
