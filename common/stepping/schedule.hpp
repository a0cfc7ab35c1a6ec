// Every cycle of a run, worked out beforehand: the steps depend on the background alone.
#pragma once

#include <memory>
#include <vector>

#include "common/cosmology/background.hpp"
#include "common/settings/settings.hpp"
#include "common/stepping/integrator.hpp"

namespace lapse {

/// The one that the settings choose, with its steps from the initial redshift to the last output redshift. The
/// arguments must outlive it. Throws InputError if that takes more than max_cycles, or if the method does not cover the
/// physics.
std::unique_ptr<Integrator> make_integrator(const Settings& settings, const Background& background);

/// The integrator's cycles, each marked with its sources and its output.
std::vector<Cycle> make_schedule(const Settings& settings, const Background& background, const Integrator& integrator);

}  // namespace lapse
