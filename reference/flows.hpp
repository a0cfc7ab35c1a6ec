// Flows with the stencil of the force. One that is a gradient by that stencil has no curl, so it sources no B.
#pragma once

#include "reference/state.hpp"

namespace lapse::reference {

/// The transverse part of M_i = a^4 T^0_i, on the links. It is deposited with the weights of the force, and the part
/// along the force's gradient is taken out.
VectorField rotational_momentum(const ReferenceState& state, SpeciesSet species, const Field& phi);

/// The potential whose gradient of order 2 or 4 compresses a lattice as that of order 1 does with f, to second order
/// in the cell.
Field with_same_divergence(const ReferenceState& state, const Field& f);

}  // namespace lapse::reference
