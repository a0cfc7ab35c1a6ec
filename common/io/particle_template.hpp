// The pattern of unperturbed particles that is repeated to fill the box.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "common/core/types.hpp"

namespace lapse {

/// Points in [0, 1)^3. Their order sets the particle IDs.
using ParticleTemplate = std::vector<Triple>;

bool is_built_in_template(std::string_view name);

/// Reads a Gadget binary file or, if there is none and the path is the name of a built-in template, gives that.
/// Throws BadInput.
ParticleTemplate load_template(const std::filesystem::path& path);

}  // namespace lapse
