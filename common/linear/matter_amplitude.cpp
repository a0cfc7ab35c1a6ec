#include <fmt/format.h>

#include <cmath>

#include "common/core/words.hpp"
#include "common/linear/amplitudes.hpp"

namespace lapse {
namespace {

/// As in "k [1/Mpc]  P [Mpc^3]". Some h, as in "k/h", "h^-1 Mpc" or "hMpc", clears the heading.
bool has_units_without_h(std::string_view heading) {
  const std::string text = lower_case(heading);
  const auto has = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  const bool per_mpc = has("1/mpc") || has("mpc^-1") || has("mpc^{-1}") || has("mpc^3");
  return per_mpc && !has("/h") && !has("h/") && !has("h^") && !has("hmpc") && !has("h mpc");
}

}  // namespace

std::optional<Spline> matter_amplitude(const Table& table, const Settings& settings, TableReport& report) {
  check_header(table, settings, report);
  const std::vector<double>* k = table.find("k (h/Mpc)");
  const std::vector<double>* power = table.find("P (Mpc/h)^3");
  if (table.names.empty() && table.columns.size() == 2) {
    if (has_units_without_h(table.heading)) {
      report.errors.push_back(
          fmt::format("is headed '{}', but k must be in h/Mpc and P in (Mpc/h)^3", excerpt(table.heading)));
      return std::nullopt;
    }
    k = &table.columns.front();
    power = &table.columns.back();
  }
  if (k == nullptr || power == nullptr) {
    report.errors.emplace_back(
        "needs the columns 'k (h/Mpc)' and 'P (Mpc/h)^3', by name or as its only two; CLASS writes them with "
        "'output = mPk'");
    return std::nullopt;
  }
  check_wavenumbers(table, *k, settings, report);

  const double box = settings.box_size;
  std::vector<double> wavenumbers;
  std::vector<double> contrasts;
  for (std::size_t row = 0; row < k->size(); ++row) {
    if ((*power)[row] < 0) {
      report.errors.push_back(fmt::format("line {}: P = {} is negative", table.lines[row], (*power)[row]));
      break;
    }
    wavenumbers.push_back((*k)[row] * box);
    contrasts.push_back(std::sqrt((*power)[row] / (2 * box * box * box)));  // the deviates have <|g|^2> = 2
  }
  if (!report.errors.empty()) return std::nullopt;
  return Spline(wavenumbers, contrasts);
}

}  // namespace lapse
