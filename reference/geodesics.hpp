// How particles move through the metric.
#pragma once

#include "common/backend/backend.hpp"
#include "reference/einstein.hpp"
#include "reference/particles.hpp"

namespace lapse::reference {

/// q += dtau_kick q'. Returns whether all momenta are finite.
bool kick(const Model& model, const Metric& metric, const Move& move, Species& species);
/// x += dtau_drift x'. Returns whether all steps were finite.
bool drift(const Model& model, const Metric& metric, const Move& move, Species& species);
/// q -= factor grad f, with the gradient and the weights of the force.
void kick_by(const Model& model, const Field& f, double factor, Species& species, Selection selection = {},
             OldMomenta old = OldMomenta::kept);

}  // namespace lapse::reference
