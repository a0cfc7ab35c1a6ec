// Any bytes as a particle template and as a particle file. What follows "NEXT FILE" is the second file of a set.
#include <algorithm>
#include <cmath>
#include <vector>

#include "common/core/errors.hpp"
#include "common/io/particle_files.hpp"
#include "common/io/particle_template.hpp"
#include "tests/fuzz/target.hpp"

namespace lapse::fuzz {
namespace {

bool is_in_the_box(const Triple& x) {
  return std::ranges::all_of(x, [](double value) { return value >= 0 && value < 1; });
}

bool is_finite(const Triple& x) {
  return std::ranges::all_of(x, [](double value) { return std::isfinite(value); });
}

/// Empty if it is refused.
ParticleTemplate read_template(const std::filesystem::path& path) {
  try {
    ParticleTemplate points = load_template(path);
    require(!points.empty() && std::ranges::all_of(points, is_in_the_box), "a template has points, all in its box");
    return points;
  } catch (const BadInput&) {
    return {};
  }
}

/// In two shares, as on two ranks. Empty if they are refused.
std::vector<Particle> read_particles(const std::filesystem::path& path, Geometry geometry, Index bytes) {
  constexpr Index smallest_particle = 28;
  std::vector<Particle> all;
  try {
    const ParticleFiles files({path, ""}, geometry);
    const Index count = files.count();
    require(count > 0 && count * smallest_particle < bytes, "the files have room for the particles that they claim");
    for (const ParticleFeed& feed : {files.feed(0, count / 2), files.feed(count / 2, count)}) {
      for (auto piece = feed(); !piece.empty(); piece = feed()) all.insert(all.end(), piece.begin(), piece.end());
    }
    require(std::ssize(all) == count, "the shares add up to the count");
  } catch (const InputError& error) {
    require(std::string_view(error.what()).find("ics.") != std::string_view::npos, "a refusal names the file");
    return {};
  }
  for (const auto& [id, x, q] : all) {
    require(id >= 0 && is_finite(x) && is_finite(q), "a particle has an ID and finite values");
    require(geometry == Geometry::cone || is_in_the_box(x), "a particle lies in the box");
  }
  return all;
}

void read(std::string_view bytes) {
  constexpr std::string_view separator = "NEXT FILE";
  const std::string_view first = bytes.substr(0, bytes.find(separator));
  const auto path = as_file("ics.0", first);
  as_file("ics.1", bytes.substr(std::min(first.size() + separator.size(), bytes.size())));

  const ParticleTemplate points = read_template(path);
  const std::vector<Particle> particles = read_particles(path, Geometry::periodic, std::ssize(bytes));
  read_particles(path, Geometry::cone, std::ssize(bytes));
  if (points.empty() || particles.empty()) return;
  require(points.size() == particles.size(), "a template and a start have the same number of particles");
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      const double apart = std::remainder(points[i][axis] - particles[i].x[axis], 1.0);
      require(std::abs(apart) < 1e-7, "a template and a start have the same positions");
    }
  }
}

}  // namespace
}  // namespace lapse::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  lapse::fuzz::read(lapse::fuzz::as_text(data, size));
  return 0;
}
