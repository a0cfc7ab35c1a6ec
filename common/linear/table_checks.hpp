// What a run demands of any table of initial perturbations.
#pragma once

#include <string>
#include <vector>

#include "common/linear/table.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

/// What is wrong or doubtful about a table, without the file's name.
struct TableReport {
  std::vector<std::string> errors;
  std::vector<std::string> warnings;
};

/// The table must be for the initial redshift, and its labels should be in order.
void check_header(const Table& table, const Settings& settings, TableReport& report);
/// The column `k`, in h/Mpc, must be positive, increase, and span the live modes. No value may be absurd.
void check_wavenumbers(const Table& table, const std::vector<double>& k, const Settings& settings, TableReport& report);

}  // namespace lapse
