// CLASS in a Python process of its own.
#pragma once

#include <string>
#include <string_view>

#include "common/linear/class_parameters.hpp"

namespace lapse {

/// The text of call_class.py.
std::string_view class_caller();
/// That of call_hmcode.py.
std::string_view hmcode_caller();

/// What the `caller` writes. With `cores` above 0, CLASS may use that many, whichever this process is bound to.
/// Throws InputError if CLASS is missing or fails.
std::string run_class(const ClassParameters& parameters, int cores, std::string_view caller = class_caller());

}  // namespace lapse
