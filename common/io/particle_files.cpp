#include "common/io/particle_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "common/core/errors.hpp"
#include "common/io/hdf5_object.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

void require_positive(double value, std::string_view name) {
  if (!std::isfinite(value) || value <= 0) throw BadInput(fmt::format("has the {} {}", name, value));
}

/// `name` with its last number between dots replaced: snap.0 and snap.0.hdf5 give snap.7 and snap.7.hdf5.
std::optional<std::string> renumbered(std::string name, Index number) {
  for (std::size_t end = name.size(), dot = 0; end > 0 && (dot = name.rfind('.', end - 1)) != std::string::npos;
       end = dot) {
    if (end > dot + 1 && name.find_first_not_of("0123456789", dot + 1) >= end) {
      return name.replace(dot + 1, end - dot - 1, std::to_string(number));
    }
  }
  return std::nullopt;
}

void require_same_set(const ParticleHeader& part, const ParticleHeader& set) {
  if (part.files != set.files || part.side != set.side || part.a != set.a || part.momentum_unit != set.momentum_unit) {
    throw BadInput("does not belong with the other parts: it has another box, redshift or number of files");
  }
}

/// Initial conditions often leave particles a little outside the box.
double wrapped(double x) {
  if (x >= 0 && x < 1) return x;
  if (x < -1 || x > 2) throw BadInput(fmt::format("a coordinate of {:g} box sizes, far outside the box", x));
  const double inside = x - std::floor(x);
  return inside < 1 ? inside : 0;
}

}  // namespace

/// Reads a range in pieces, with one file open at a time.
class ParticleFiles::Cursor {
 public:
  Cursor(const ParticleFiles& files, Index begin, Index end) : files_(files), next_(begin), end_(end) {}

  std::span<const Particle> next_piece() {
    constexpr Index piece_size = 16384;
    if (next_ >= end_) return {};
    const Index part = std::ranges::upper_bound(files_.ends_, next_) - files_.ends_.begin();
    const Index first = next_ - (part > 0 ? files_.ends_[part - 1] : 0);
    const Index count = std::min({piece_size, end_ - next_, files_.ends_[part] - next_});
    const fs::path path = files_.path_of(part);
    files_.blame(path, [&] {
      if (std::exchange(part_, part) != part) open_ = files_.open(path);
      columns_.resize(count);
      piece_.resize(count);
      open_->read(first, columns_);
      files_.convert(columns_, first, piece_);
    });
    next_ += count;
    return piece_;
  }

 private:
  const ParticleFiles& files_;
  Index next_;
  Index end_;
  Index part_ = -1;
  std::unique_ptr<ParticlePart> open_;
  ParticleColumns columns_;
  std::vector<Particle> piece_;
};

ParticleFiles::ParticleFiles(InputFile file, Geometry geometry) : file_(std::move(file)), geometry_(geometry) {
  blame(file_.path, [&] {
    header_ = open(file_.path)->header;
    if (header_.files > 1 && !renumbered(file_.path.filename(), 0)) {
      throw BadInput(
          fmt::format("is one of {} files, but its name has no number, as in snap.0 or snap.0.hdf5", header_.files));
    }
  });
  for (Index part = 0; part < header_.files; ++part) blame(path_of(part), [&] { add_part(part); });
  blame(file_.path, [&] { check_total(); });
}

fs::path ParticleFiles::path_of(Index part) const {
  const auto name = renumbered(file_.path.filename(), part);
  return header_.files > 1 && name ? file_.path.parent_path() / *name : file_.path;
}

std::unique_ptr<ParticlePart> ParticleFiles::open(const fs::path& path) const {
  std::error_code ignored;
  if (!fs::exists(path, ignored)) {
    throw BadInput(header_.files > 1 ? fmt::format("is missing from a set of {} files", header_.files)
                                     : "does not exist");
  }
  if (!fs::is_regular_file(path, ignored)) throw BadInput("is not a regular file");
  const bool hdf5 = Hdf5Object::is_hdf5(path);
  if (hdf5 && geometry_ == Geometry::cone) throw BadInput("is an HDF5 file, but a light cone's are in Gadget-2 format");
  std::unique_ptr<ParticlePart> part = hdf5 ? open_hdf5_particles(path) : open_gadget_binary(path);

  ParticleHeader& header = part->header;
  if (header.files < 0) throw BadInput(fmt::format("has a header that claims {} files", header.files));
  header.files = std::max<Index>(header.files, 1);
  require_positive(header.side, "box size");
  require_positive(header.a.value_or(1), "scale factor");
  for (const double unit : {header.length_unit.value_or(1), header.mass_unit, header.momentum_unit}) {
    require_positive(unit, "unit");
  }
  if (geometry_ == Geometry::cone) {
    header.length_unit = 1 / kpc_per_mpc;
    header.momentum_unit = km_per_s * header.a.value_or(1);
  }
  return part;
}

void ParticleFiles::add_part(Index part) {
  const Index before = ends_.empty() ? 0 : ends_.back();
  const std::unique_ptr<ParticlePart> opened = open(path_of(part));
  const ParticleHeader& header = opened->header;
  require_same_set(header, header_);
  ends_.push_back(before + header.count);
  if (header.count == 0) return;
  if (before == 0) {
    header_ = header;
    ParticleColumns first;
    first.resize(1);
    opened->read(0, first);
    stored_mass_ = first.masses.front();
    if (stored_mass_ != 0) require_positive(stored_mass_, "particle mass");
  } else if (header.type != header_.type) {
    throw BadInput(fmt::format("has particles of type {} after others of type {}: a set must hold a single species",
                               header.type, header_.type));
  }
}

// Older programs leave the high word of the total at 0.
void ParticleFiles::check_total() const {
  const Index claimed = header_.type < std::ssize(header_.totals) ? header_.totals[header_.type] : 0;
  if (claimed != 0 && claimed != count() && claimed != count() % (Index{1} << 32)) {
    throw BadInput(fmt::format("has a header that claims {} particles in all, but there are {} in {} file(s)", claimed,
                               count(), header_.files));
  }
  if (count() == 0) throw BadInput("has no particles");
}

void ParticleFiles::convert(const ParticleColumns& columns, Index first, std::span<Particle> particles) const {
  constexpr double mass_tolerance = 1e-6;
  Index i = 0;
  try {
    for (; i < std::ssize(particles); ++i) {
      auto& [id, x, q] = particles[i];
      id = columns.ids[i];
      // HDF5 clips a larger unsigned number, and a binary file's turns negative.
      if (id < 0 || id == std::numeric_limits<Index>::max()) throw BadInput("an ID that is negative or above 2^63 - 2");
      for (int axis = 0; axis < 3; ++axis) {
        x[axis] = columns.positions[3 * i + axis] / header_.side;
        q[axis] = columns.velocities[3 * i + axis] * header_.momentum_unit;
        if (!std::isfinite(x[axis])) throw BadInput("a position that is not finite");
        if (!std::isfinite(q[axis])) throw BadInput("a velocity that is not finite");
        if (geometry_ == Geometry::periodic) x[axis] = wrapped(x[axis]);
      }
      if (!(std::abs(columns.masses[i] - stored_mass_) <= mass_tolerance * stored_mass_)) {
        throw BadInput(fmt::format("the mass {:.7g} where the first has {:.7g}, but lapse needs equal masses",
                                   columns.masses[i], stored_mass_));
      }
    }
  } catch (const BadInput& bad) {
    throw BadInput(fmt::format("particle {} has {}", first + i, bad.what()));
  }
}

void ParticleFiles::blame(const fs::path& path, const std::function<void()>& work) const {
  try {
    work();
  } catch (const BadInput& bad) {
    throw InputError(
        fmt::format("{}{}{}: {}", file_.origin, file_.origin.empty() ? "" : ": ", path.string(), bad.what()));
  }
}

std::string ParticleFiles::description() const {
  const std::string parts = header_.files > 1 ? fmt::format(", {} files", header_.files) : "";
  return fmt::format("{} particles ({}{})", count(), header_.format, parts);
}

std::vector<double> ParticleFiles::box_sizes(std::optional<double> h) const {
  if (!header_.length_unit) {
    if (header_.system == UnitSystem::box) return {};
    return {header_.side / kpc_per_mpc, header_.side};
  }
  const double size = header_.side * *header_.length_unit;
  if (header_.system != UnitSystem::without_h) return {size};
  return h ? std::vector{size * *h} : std::vector<double>{};
}

double ParticleFiles::particle_mass(double box_size) const {
  if (header_.system == UnitSystem::box) return stored_mass_;
  const double h = box_size / (header_.side * header_.length_unit.value_or(1));
  const double mass = stored_mass_ * header_.mass_unit * (header_.system == UnitSystem::without_h ? h : 1);
  return mass / (critical_density * std::pow(box_size, 3));
}

ParticleFeed ParticleFiles::feed(Index begin, Index end) const {
  return [cursor = std::make_shared<Cursor>(*this, begin, end)] { return cursor->next_piece(); };
}

}  // namespace lapse
