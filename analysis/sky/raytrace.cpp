// Maps from traced rays.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/sky/catalogue.hpp"
#include "analysis/sky/commands.hpp"
#include "analysis/sky/fits_map.hpp"
#include "analysis/sky/rays.hpp"
#include "common/core/errors.hpp"

namespace lapse::analysis {
namespace {

/// The columns of the file. In a Record the last three hold the shift, the stretch and the stray of a Crossing.
enum Column { kappa, gamma1, gamma2, rotation, deflection_theta, deflection_phi, redshift, distance, flag };

Record keep_for_maps(const Crossing& ray) {
  const Matrix& m = ray.distortion;
  Record record{};
  put(record, kappa, vec3(m[0][0] + m[1][1], m[0][0] - m[1][1], m[0][1] + m[1][0]) * -0.5);
  put(record, rotation,
      {(m[1][0] - m[0][1]) / 2, dotprod(ray.deflection, ray.observed.theta),
       dotprod(ray.deflection, ray.observed.phi)});
  put(record, redshift, {ray.shift, ray.stretch, ray.stray});
  return record;
}

double determinant(const Record& ray) {
  const auto square = [](double x) { return x * x; };
  return square(1.0 - ray[kappa]) - square(ray[gamma1]) - square(ray[gamma2]) + square(ray[rotation]);
}

/// Returns a line for the log.
std::string write_ray_map(const PastCone& past, Index source, const Interval& rays) {
  const double radius = past.sources[source].radius;
  const double background_distance = past.timeline.scale_factor(radius) * radius * past.settings.box_size;
  const auto has_left = [](const Record& ray) { return ray[flag] > 0; };
  const auto value = [&](Index pixel, int column) -> double {
    if (column == flag) return has_left(rays.outer[pixel]) ? 1 : 0;
    if (has_left(rays.outer[pixel])) return NAN;
    const Record ray = between(past, rays.shell, radius, rays.inner[pixel], rays.outer[pixel]);
    if (column == redshift) return std::expm1(double{ray[redshift]});
    if (column == distance) {
      return background_distance * std::exp(double{ray[distance]}) * std::sqrt(std::abs(determinant(ray)));
    }
    return ray[column];
  };
  const std::vector<MapColumn> columns{{"KAPPA", ""},
                                       {"GAMMA1", ""},
                                       {"GAMMA2", ""},
                                       {"ROTATION", "rad"},
                                       {"DEFLECTION_THETA", "rad"},
                                       {"DEFLECTION_PHI", "rad"},
                                       {"REDSHIFT", ""},
                                       {"DISTANCE", "Mpc/h"},
                                       {"FLAG", ""}};
  write_map(past, source, rays.cap, {"rays", columns, value, true});
  return fmt::format("{:g} Mpc/h: {}, with {} rays through {}, of which {} left the cone\n",
                     radius * past.settings.box_size, past.map_path("rays", source).string(), rays.cap.pixels(),
                     past.fields_used(rays.shell), std::ranges::count_if(rays.outer, has_left));
}

void write_ray_maps(const PastCone& past, const ToolCall& call) {
  std::vector<RayPass> sweeps;
  for (const Source& source : past.sources) {
    cover(sweeps, source.shell, past.shells[source.shell].nside, past.shells[source.shell].seen_pixels);
  }
  std::string summary;
  trace(past, sweeps, call, "tracing rays for maps", keep_for_maps, [&](const Interval& rays) {
    for (Index source = 0; source < std::ssize(past.sources); ++source) {
      if (past.sources[source].shell == rays.shell) summary += write_ray_map(past, source, rays);
    }
  });
  call.log.stream << summary;
}

}  // namespace

void raytrace(const ToolCall& call) {
  const bool catalogue = call.given.contains("--catalogue");
  if (!catalogue && !call.given.contains("-d") && !call.given.contains("-z")) {
    throw InputError("name the sources with -d or -z, or ask for a --catalogue");
  }
  const PastCone past =
      open_past_cone(call, {Output::phi, Output::chi, Output::B}, catalogue ? Extent::all : Extent::to_the_sources);
  if (past.settings.gravity == Gravity::newton) {
    call.warn(
        "the cone is from a run in Newton mode, whose particles are in N-body gauge; it lacks that gauge's H_T, "
        "so the results are wrong on scales near the horizon");
  }
  if (catalogue) write_catalogues(past, call);
  write_ray_maps(past, call);
}

}  // namespace lapse::analysis
