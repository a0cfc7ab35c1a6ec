// The two failures that all ranks meet together. Any other exception may be one rank's alone, and aborts the rest.
#pragma once

#include <stdexcept>

namespace lapse {

/// Bad input, found before any work (exit status 2). The text has one "file:line: key: cause" line per problem.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A failure that every rank throws at the same point (exit status 1), so that one of them can report it.
struct CollectiveError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What is wrong with a value or a file. The catcher knows the location, adds it, and throws InputError.
struct BadInput : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace lapse
