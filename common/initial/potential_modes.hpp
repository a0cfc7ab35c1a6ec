// Turns an amplitude into the Fourier modes of a random potential.
#pragma once

#include <functional>

#include "common/backend/initializer.hpp"
#include "common/initial/displacement_response.hpp"
#include "common/linear/live_modes.hpp"
#include "common/linear/random_field.hpp"

namespace lapse {

enum class Window { none, nearest_grid_point };

/// g(n) amplitude(2 pi |n|) W(n) / K(n) on the live modes and 0 elsewhere, with W = 1 or prod sinc(pi n_i / n).
/// `amplitude` must be safe to call from many threads.
Modes potential_modes(const RandomField& field, const LiveModes& live, const std::function<double(double)>& amplitude,
                      Window window, const DisplacementResponse& response);

/// g(n) on the live modes and 0 elsewhere.
Modes live_deviates(const RandomField& field, const LiveModes& live);

}  // namespace lapse
