// The species of a run, from the keys that list one value for each.
#pragma once

#include "common/settings/parse_state.hpp"

namespace lapse {

/// Once the densities are known.
void resolve_species(ParseState& state);
/// The redshifts at which non-cold particles take over from linear theory, once it is known which species have any.
void resolve_switches(ParseState& state);
void warn_of_surplus(ParseState& state, std::string_view key, std::size_t entries, std::size_t species);

}  // namespace lapse
