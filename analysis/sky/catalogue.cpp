// A grid of rays maps observed directions to points. Each particle inverts that map where the rays pass it, so that the
// cost is one step for each particle and not a journey.
#include "analysis/sky/catalogue.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "analysis/sky/catalogue_file.hpp"
#include "analysis/sky/rays.hpp"
#include "common/core/errors.hpp"

namespace lapse::analysis {
namespace {

/// Indices in a Record. The first two are vectors, and the area is the Jacobi matrix's determinant less 1.
enum CatalogueIndex { deflection = 0, tilt = 3, shift = 6, stretch, area, phi, stray };

Record keep_for_particles(const Crossing& ray) {
  const Matrix& m = ray.distortion;
  Record record{};
  put(record, deflection, ray.deflection);
  put(record, tilt, ray.tilt);
  // A particle's velocity is that against the normal of the time slices, not against the coordinates.
  put(record, shift,
      {ray.shift + ray.b_radial, ray.stretch, m[0][0] + m[1][1] + m[0][0] * m[1][1] - m[0][1] * m[1][0]});
  record[phi] = static_cast<float>(ray.phi);
  record[stray] = static_cast<float>(ray.stray);
  return record;
}

/// As fine as the shell, and with enough rings for cubic interpolation.
void cover_particles(std::vector<RayPass>& sweeps, const PastCone& past, Index number) {
  const MapShell& shell = past.shells[number];
  Index nside = std::max<Index>(shell.nside, 32);
  while (shell_rings(nside, shell.cos_opening) < 8 && nside < 1'000'000) nside *= 2;
  cover(sweeps, number, nside, shell_pixels(nside, shell.cos_opening));
}

class Telescope {
 public:
  Telescope(const PastCone& past, const Interval& rays)
      : past_(past),
        rays_(rays),
        frame_(past.observer().direction),
        cos_opening_(past.shells[rays.shell].cos_opening) {}

  Observation operator()(const vec3& index, const vec3& velocity) const {
    constexpr int most_rounds = 100;
    const double radius = index.Length();
    const vec3 target = radius > 0 ? index / radius : vec3(0, 0, 1);
    // Each round shrinks the miss by |kappa| + |gamma|, so that of several images it finds a weakly lensed one.
    vec3 seen = target;
    for (int round = 0; round < most_rounds; ++round) {
      const Footprint footprint = rays_.cap.footprint(seen);
      const Record outer = footprint.blend(rays_.outer);
      const Record ray = between(past_, rays_.shell, radius, footprint.blend(rays_.inner), outer);
      const vec3 next = (target - get(ray, deflection)).Norm();
      const double miss = (next - seen).Length();
      seen = next;
      if (miss > 1e-6 / static_cast<double>(rays_.cap.nside()) + 1e-5 * get(ray, deflection).Length()) continue;
      if (outer[stray] > 0 || (cos_opening_ > -1 && seen.z < cos_opening_)) return {Flag::left_cone};
      if (ray[area] <= -1) break;
      return observation(seen, radius, ray, (target + get(ray, tilt)).Norm(), velocity);
    }
    return {Flag::search_failed};
  }

 private:
  /// `away` is the direction of the ray at the particle, against the light.
  [[nodiscard]] Observation observation(const vec3& seen, double radius, const Record& ray, const vec3& away,
                                        const vec3& velocity) const {
    // The files hold q / a, so that this is the spatial part of the four-velocity.
    const vec3 u = velocity * std::exp(double{ray[phi]});
    const double doppler = std::sqrt(1 + u.SquaredLength()) + dotprod(u, away);
    const double a = past_.timeline.scale_factor(radius);
    const double expansion = 1 / (a * (1 + past_.observer().redshift));
    return {Flag::found, frame_.to_box(to_triple(seen)), expansion * std::exp(double{ray[shift]}) * doppler - 1,
            a * radius * past_.settings.box_size * std::exp(double{ray[stretch]}) * std::sqrt(1.0 + ray[area])};
  }

  const PastCone& past_;
  Interval rays_;
  ConeFrame frame_;
  double cos_opening_;
};

std::map<std::string, std::vector<ParticlePiece>> pieces_by_species(const PastCone& past) {
  const OutputSettings& output = past.settings.output;
  std::map<std::string, std::vector<ParticlePiece>> pieces;
  for (const int cone : past.cones) {
    if (!output.cones[cone].outputs.contains(Output::gadget2)) continue;
    for (const InfoRow& row : read_info(output, cone)) {
      for (const auto& species : past.settings.species) {
        add_pieces(pieces[species.tag], output, cone, row.cycle, species.tag);
      }
    }
  }
  std::erase_if(pieces, [](const auto& species) { return species.second.empty(); });
  if (pieces.empty()) throw InputError("--catalogue: the cones have no particle files; they need the output Gadget2");
  return pieces;
}

}  // namespace

void write_catalogues(const PastCone& past, const ToolCall& call) {
  std::deque<CatalogueFile> files;
  for (const auto& [species, pieces] : pieces_by_species(past)) {
    warn_of_lost_files(call, pieces);
    files.emplace_back(past, species, pieces, call);
  }

  const Index shells = std::ssize(past.shells);
  std::vector<RayPass> sweeps;
  for (Index shell = 1; shell < shells; ++shell) {
    const auto has_particles = [&](const CatalogueFile& file) { return file.count(shell) > 0; };
    if (std::ranges::any_of(files, has_particles)) cover_particles(sweeps, past, shell);
  }
  trace(past, sweeps, call, "tracing rays for particles", keep_for_particles, [&](const Interval& rays) {
    for (CatalogueFile& file : files) file.observe(rays.shell, Telescope(past, rays));
  });
  for (CatalogueFile& file : files) {
    file.observe(shells, [](const vec3&, const vec3&) { return Observation{Flag::left_cone}; });
    call.log.stream << file.publish();
  }
}

}  // namespace lapse::analysis
