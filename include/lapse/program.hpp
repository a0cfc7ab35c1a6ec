// The lapse program as a function, for a main() that offers extensions.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "lapse/extension.hpp"

namespace lapse::extension {

/// Has all of lapse's commands, starts and ends MPI, and returns the exit status. Call it once.
int run_program(int argc, const char* const* argv, std::vector<Offer> offers = {});

}  // namespace lapse::extension
