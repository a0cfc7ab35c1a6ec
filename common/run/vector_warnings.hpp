// Warnings of set-ups in which the B that a run writes is far from the true one.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/initial/generator.hpp"

namespace lapse {

/// Adds none unless B is written. docs/accuracy.md has the measurements behind the sizes.
void warn_of_spurious_b(const Settings& settings, std::span<const SpeciesInfo> species,
                        std::vector<std::string>& warnings);

}  // namespace lapse
