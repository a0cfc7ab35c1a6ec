// The random field that the linear species share with the particles.
#pragma once

#include "common/backend/backend.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

/// Collective. From the seed if that made the particles, and else from the back end's phi, of which minus the Laplacian
/// has the amplitude `curvature`.
void give_phases(Backend& backend, const Settings& settings, const LinearAmplitude& curvature);

}  // namespace lapse
