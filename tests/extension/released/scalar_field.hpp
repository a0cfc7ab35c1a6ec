// A self-gravitating scalar field with a potential.
#pragma once

#include <lapse/extension.hpp>
#include <memory>

namespace scalar {

std::unique_ptr<lapse::extension::Extension> make_field();

}  // namespace scalar
