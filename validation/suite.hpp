// The validation suite: back ends against theory and against the reference.
#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "common/backend/backend.hpp"

namespace lapse::validation {

/// A back end to check.
struct Subject {
  std::string label;  ///< "reference", "cpu single", ...
  BackendFactory make;
};

std::vector<std::string> check_names();

/// Runs the named checks (all, if none is named) on each subject, collectively over `communicator`. Rank 0 prints each
/// measured error beside its limit. Returns, on every rank, whether all held. An unknown name is an InputError.
bool run_suite(const std::vector<Subject>& subjects, const std::vector<std::string>& names, const Communicator& comm,
               std::ostream& out);

}  // namespace lapse::validation
