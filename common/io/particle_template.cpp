#include "common/io/particle_template.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <system_error>

#include "common/core/errors.hpp"
#include "common/io/hdf5_object.hpp"
#include "common/io/particle_part.hpp"

namespace lapse {
namespace {

/// The corners of the unit cube in Gray-code order.
constexpr std::array<Triple, 8> corners{
    {{0, 0, 0}, {0, 0, 1}, {0, 1, 1}, {0, 1, 0}, {1, 1, 0}, {1, 1, 1}, {1, 0, 1}, {1, 0, 0}}};

/// Two unit cells a side, each with the points (basis + offset) / 2.
ParticleTemplate crystal(const std::vector<Triple>& basis, double offset) {
  ParticleTemplate points;
  for (const Triple& cell : corners) {
    for (const Triple& site : basis) {
      Triple& point = points.emplace_back();
      for (int i = 0; i < 3; ++i) point[i] = cell[i] / 2 + (site[i] + offset) / 4;
    }
  }
  return points;
}

/// Empty for any other name.
ParticleTemplate built_in(std::string_view name) {
  if (name == "sc0_crystal.dat") return crystal({corners.begin(), corners.end()}, 0);
  if (name == "sc1_crystal.dat") return crystal({corners.begin(), corners.end()}, 0.5);
  if (name == "bcc_crystal.dat") return crystal({{0, 0, 0}, {1, 1, 1}}, 0);
  if (name == "fcc_crystal.dat") return crystal({{0, 0, 1}, {0, 1, 0}, {1, 1, 1}, {1, 0, 0}}, 0);
  return {};
}

/// Rounding to single precision is part of what a template means.
double fraction_of_box(double position, double box) {
  const double fraction = position / box;
  if (!(fraction >= 0 && fraction < 2) || static_cast<float>(fraction) > 1) {
    throw BadInput(fmt::format("has the coordinate {:g}, outside its box of size {}", position, box));
  }
  const auto rounded = static_cast<float>(fraction);
  return rounded == 1 ? 0 : rounded;
}

ParticleTemplate read_template(const std::filesystem::path& path) {
  constexpr Index most_points = 100'000'000;
  if (Hdf5Object::is_hdf5(path)) throw BadInput("is an HDF5 file; a template must be in Gadget's binary format");
  const std::unique_ptr<ParticlePart> file = open_gadget_binary(path, GadgetBlocks::positions);
  const ParticleHeader& header = file->header;
  if (header.files > 1)
    throw BadInput(fmt::format("is one of {} files; a template must be a single file", header.files));
  if (header.count == 0) throw BadInput("has no particles");
  if (header.count > most_points) throw BadInput(fmt::format("has more than {} particles", most_points));
  if (!std::isfinite(header.side) || header.side <= 0) throw BadInput(fmt::format("has the box size {}", header.side));

  ParticleColumns columns;
  columns.positions.resize(3 * header.count);
  file->read(0, columns);
  ParticleTemplate points(header.count);
  for (Index i = 0; i < 3 * header.count; ++i)
    points[i / 3][i % 3] = fraction_of_box(columns.positions[i], header.side);
  return points;
}

}  // namespace

bool is_built_in_template(std::string_view name) { return !built_in(name).empty(); }

ParticleTemplate load_template(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored) && is_built_in_template(path.string())) return built_in(path.string());
  return read_template(path);
}

}  // namespace lapse
