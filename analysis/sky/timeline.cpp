#include "analysis/sky/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/sky/binary_file.hpp"
#include "common/core/errors.hpp"

namespace lapse::analysis {

std::vector<InfoRow> read_info(const OutputSettings& output, int cone) {
  const BinaryFile file(cone_path(output, cone, "info.bin"));
  constexpr Index row_size = sizeof(InfoBytes);
  if (file.size() == 0 || file.size() % row_size != 0) file.refuse("the file is cut short");
  std::vector<InfoRow> rows;
  for (const InfoBytes& bytes : file.items<InfoBytes>(0, file.size() / row_size)) {
    const InfoRow row = to_info_row(bytes);
    // After a restart, gevolution leaves the rows that it is about to write again.
    while (!rows.empty() && rows.back().cycle >= row.cycle) rows.pop_back();
    const bool follows = rows.empty() ? row.a > 0 : row.tau > rows.back().tau && row.a > rows.back().a;
    if (!follows || !std::isfinite(row.a + row.tau)) {
      file.refuse(fmt::format("the row of cycle {} is damaged, or is from another run", row.cycle));
    }
    rows.push_back(row);
  }
  return rows;
}

Timeline::Timeline(const Settings& settings, std::span<const int> cones)
    : background_(settings.cosmology, settings.box_size) {
  std::map<Index, InfoRow> rows;
  for (const int cone : cones) {
    for (const InfoRow& row : read_info(settings.output, cone)) rows.emplace(row.cycle, row);
  }
  for (const auto& [cycle, row] : rows) cycles_.push_back({row.tau, std::log(row.a), background_.hubble(row.a)});
  const double redshift = settings.output.cones[cones[0]].redshift;
  observer_time_ = time_at(1 / (1 + redshift));

  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{}: {}", cone_path(settings.output, cones[0], "info.bin").string(), cause));
  };
  const InfoRow& first = rows.begin()->second;
  const InfoRow& last = rows.rbegin()->second;
  const double span = last.tau - first.tau;
  const double radius = observer_time_ - last.tau;
  if (std::abs(background_.conformal_interval(first.a, last.a) - span) > 1e-3 * span) {
    refuse("the run had another cosmology or box size than the settings");
  }
  if (radius < last.particles_inner - tolerance() || radius > last.particles_outer + tolerance()) {
    refuse(fmt::format("the run had no observer at z = {:g}, as the settings have", redshift));
  }
  if (rows.size() < 2 || radius > tolerance()) {
    refuse(
        fmt::format("the cone ends with cycle {} at z = {:g}, before the observer's time; it must have a near "
                    "distance of 0, and the run must have finished",
                    last.cycle, 1 / last.a - 1));
  }
}

double Timeline::time_at(double a) const {
  const Cycle& nearest =
      *std::ranges::min_element(cycles_, {}, [&](const Cycle& cycle) { return std::abs(cycle.log_a - std::log(a)); });
  return nearest.tau + background_.conformal_interval(std::exp(nearest.log_a), a);
}

// Hermite's cubic for ln a.
double Timeline::scale_factor(double radius) const {
  const double tau = observer_time_ - radius;
  const auto after = std::ranges::lower_bound(cycles_.begin() + 1, cycles_.end() - 1, tau, {}, &Cycle::tau);
  const Cycle& before = *(after - 1);
  const double step = after->tau - before.tau;
  const double t = (tau - before.tau) / step;
  const double rise = after->log_a - before.log_a;
  const double bend = (1 - t) * (step * before.hubble - rise) - t * (step * after->hubble - rise);
  return std::exp(before.log_a + t * rise + t * (1 - t) * bend);
}

}  // namespace lapse::analysis
