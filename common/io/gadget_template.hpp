// A particle template in a Gadget-2 file.
#pragma once

#include <string_view>

#include "common/io/particle_template.hpp"

namespace lapse {

/// The type-1 positions over the box size, from the bytes of a single format-1 file. Throws BadInput.
ParticleTemplate parse_gadget_template(std::string_view bytes);

}  // namespace lapse
