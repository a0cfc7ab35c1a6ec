// Which spectra the settings ask for, by species too, and what each is divided by.
#pragma once

#include "common/linear/linear_species.hpp"
#include "common/output/spectra.hpp"

namespace lapse {

/// Collective. `linear_species` are those whose density `linear` holds, so that their particles must not count again.
/// Throws CollectiveError if a spectrum is not finite.
Spectra measure_spectra(Readout& backend, const Settings& settings, const Background& background, double a,
                        const LinearSources& linear = {}, SpeciesSet linear_species = SpeciesSet::none());

}  // namespace lapse
