#include "common/linear/table_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/linear/live_modes.hpp"

namespace lapse {
namespace {

/// The limits are far from any real table, and keep the amplitudes from overflowing.
void check_magnitudes(const Table& table, const std::vector<double>& k, TableReport& report) {
  for (std::size_t row = 0; row < k.size(); ++row) {
    const auto is_huge = [&](const std::vector<double>& column) { return std::abs(column[row]) > 1e100; };
    if (k[row] >= 1e-12 && k[row] <= 1e12 && std::ranges::none_of(table.columns, is_huge)) continue;
    report.errors.push_back(
        fmt::format("line {}: k must be from 1e-12 to 1e12 h/Mpc, and no value larger than 1e100", table.lines[row]));
    return;
  }
}

}  // namespace

void check_header(const Table& table, const Settings& settings, TableReport& report) {
  if (table.misnumbered) {
    report.warnings.emplace_back("its labels are not numbered 1, 2, 3, ...; each is taken for the column below it");
  }
  constexpr double tolerance = 1e-5;  // CLASS prints six digits
  const double z = settings.initial_redshift;
  if (!table.redshift) {
    report.warnings.push_back(fmt::format("states no redshift; it is taken to be for z = {}", z));
  } else if (std::abs(*table.redshift - z) > tolerance * (1 + z)) {
    report.errors.push_back(fmt::format("is for z = {}, but the initial redshift is {}", *table.redshift, z));
  }
}

void check_wavenumbers(const Table& table, const std::vector<double>& k, const Settings& settings,
                       TableReport& report) {
  const double box = settings.box_size;
  for (std::size_t row = 0; row < k.size(); ++row) {
    if (k[row] * box <= (row == 0 ? 0 : k[row - 1] * box)) {  // in box units, as the splines will have it
      report.errors.push_back(
          fmt::format("line {}: k = {}, but k must be positive and increase strictly", table.lines[row], k[row]));
      return;
    }
  }
  check_magnitudes(table, k, report);

  const Index largest_square = LiveModes{settings.n, settings.initial.sphere}.largest_square();
  if (largest_square == 0) return;
  const double lowest = 2 * std::numbers::pi;
  const double highest = lowest * std::sqrt(static_cast<double>(largest_square));
  if (k.front() * box > lowest) {
    report.errors.push_back(
        fmt::format("starts at k = {:.6g} h/Mpc, but the box needs k down to {:.6g} h/Mpc", k.front(), lowest / box));
  }
  if (k.back() * box < highest) {
    report.errors.push_back(
        fmt::format("ends at k = {:.6g} h/Mpc, but the mesh needs k up to {:.6g} h/Mpc; raise P_k_max_h/Mpc in CLASS",
                    k.back(), highest / box));
  }
}

}  // namespace lapse
