#include "common/output/lightcone/cone.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/core/errors.hpp"
#include "common/io/byte_writer.hpp"
#include "common/stepping/leapfrog.hpp"

namespace lapse::lightcone {
namespace {

ShellRegion region_of(const ConeSettings& cone, double box_size) {
  return {.centre = {cone.vertex[0] / box_size, cone.vertex[1] / box_size, cone.vertex[2] / box_size},
          .inner = cone.near / box_size,
          .outer = cone.far / box_size,
          .axis = cone.direction,
          .cos_opening = cos_opening(cone)};
}

/// On the clock of the cycles, so that the radius is exactly 0 in one that lands on the redshift.
double time_of(double redshift, const Background& background, const std::vector<Cycle>& cycles) {
  const double a = 1 / (1 + redshift);
  const auto next = std::find_if(cycles.begin(), cycles.end() - 1, [&](const Cycle& cycle) { return cycle.a >= a; });
  return next->tau - background.conformal_interval(a, next->a);
}

}  // namespace

Cone::Cone(int cone_number, const Settings& run, const Background& background, const std::vector<Cycle>& cycles)
    : number(cone_number),
      settings(run.output.cones[number]),
      region(region_of(settings, run.box_size)),
      run_(run),
      background_(background),
      tau_observed_(time_of(settings.redshift, background, cycles)) {}

Front Cone::front(const Cycle& cycle) const {
  const double dtau = cycle.dtau > 0 ? cycle.dtau : full_step(run_, cycle.hubble);
  return {.cycle = cycle.number,
          .radius = tau_observed_ - cycle.tau,
          .a = cycle.a,
          .hubble = cycle.hubble,
          .dtau = dtau,
          .dtau_old = cycle.dtau_old,
          .lag = cycle.lag,
          .full_step = full_step(run_, cycle.hubble),
          .a_ahead = background_.advance(cycle.a, dtau / 2),
          .a_behind = background_.advance(cycle.a, -cycle.dtau_old / 2)};
}

std::optional<InfoRow> Cone::row(const Cycle& cycle) const {
  const Front now = front(cycle);
  const InfoRow found{.cycle = cycle.number,
                      .tau = cycle.tau,
                      .a = cycle.a,
                      .particles_inner = now.radius - now.dtau / 2,
                      .particles_outer = now.radius + now.dtau_old / 2,
                      .metric_inner = now.radius - settings.covering * now.dtau / 2,
                      .metric_outer = now.radius + settings.covering * now.dtau_old / 2};
  const bool active = found.metric_inner < region.outer && found.metric_outer >= region.inner && found.metric_outer > 0;
  return active ? std::optional(found) : std::nullopt;
}

std::vector<ShellHeader> Cone::shells(const Cycle& cycle, Precision precision) const {
  const std::optional<InfoRow> interval = row(cycle);
  if (!interval) return {};
  const double per_box = static_cast<double>(run_.n) * settings.shell_factor;
  const double first = std::ceil(per_box * std::max(interval->metric_inner, region.inner));
  const double last = interval->metric_outer < region.outer ? std::floor(per_box * interval->metric_outer)
                                                            : std::ceil(per_box * region.outer) - 1;
  std::vector<ShellHeader> headers;
  for (auto j = static_cast<Index>(first); j <= static_cast<Index>(std::max(first, last)); ++j) {
    headers.push_back(shell_at(static_cast<double>(j) / per_box, precision));
  }
  return headers;
}

ShellHeader Cone::shell_at(double radius, Precision precision) const {
  const double cells = radius * static_cast<double>(run_.n);
  const double wanted = 4 * std::numbers::pi * settings.pixel_factor * cells * cells;
  Index nside = settings.min_nside;
  while (nside < settings.max_nside && static_cast<double>(12 * nside * nside) <= wanted) nside *= 2;
  const Index pixels = shell_pixels(nside, region.cos_opening);
  if (pixels * bytes_per_real(precision) > shell_record_capacity) {
    throw InputError(
        fmt::format("lightcone Nside: a shell of cone {} would have {} pixels at Nside {}, which is more "
                    "than the 4 GiB that the format can frame; lower the maximum or narrow the cone",
                    number, pixels, nside));
  }
  return {.nside = static_cast<std::uint32_t>(nside),
          .pixels = static_cast<std::uint32_t>(pixels),
          .bytes_per_real = static_cast<std::uint32_t>(bytes_per_real(precision)),
          .mesh = static_cast<std::uint32_t>(run_.n),
          .direction = settings.direction,
          .radius = radius,
          .box_size = run_.box_size,
          .nside_ring = static_cast<std::uint32_t>(nside)};
}

}  // namespace lapse::lightcone
