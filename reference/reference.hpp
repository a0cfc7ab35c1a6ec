// The serial, double-precision back end that states the equations.
#pragma once

#include <memory>

#include "common/backend/backend.hpp"

namespace lapse::reference {

std::unique_ptr<Backend> make_backend(const Model& model);

}  // namespace lapse::reference
