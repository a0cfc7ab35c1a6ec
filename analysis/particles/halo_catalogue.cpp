#include "analysis/particles/halo_catalogue.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/particles/friends_of_friends.hpp"
#include "analysis/particles/proximity.hpp"
#include "common/core/errors.hpp"
#include "common/io/files.hpp"
#include "common/io/hdf5_object.hpp"

namespace lapse::analysis {
namespace {

constexpr Index no_halo = -1;

/// Moves and shrinks a cone into a unit box, with room to spare so that no link crosses the boundary.
/// Returns the factor by which lengths were divided.
double embed(std::vector<Triple>& points, double length) {
  const Bounds bounds(points);
  const int axis = bounds.longest_axis();
  const double side = bounds.high[axis] - bounds.low[axis] + 2 * length / longest_link;
  for (Triple& point : points) {
    for (int i = 0; i < 3; ++i) point[i] = (point[i] - bounds.low[i]) / side;
  }
  return side;
}

std::vector<Index> find_groups(const ParticleInput& input, double length, const Communicator& comm) {
  std::vector<Triple> points;
  points.reserve(input.files().count());
  input.for_each_piece([&](std::span<const Particle> piece) {
    for (const Particle& particle : piece) points.push_back(particle.x);
  });
  const double link = input.geometry() == Geometry::cone ? length / embed(points, length) : length;
  if (std::isnan(link) || link < shortest_link || link > longest_link) {
    throw InputError(
        fmt::format("--linking-length: a link is {:.3g} of the side of the volume, but must be {:g} to {:g}", link,
                    shortest_link, longest_link));
  }
  return friends_of_friends(points, link, comm);
}

/// Replaces each group's number by that of its halo, or by no_halo. Returns how many halos there are.
Index number_halos(std::vector<Index>& groups, Index fewest) {
  std::vector<Index> numbers(groups.size());
  for (const Index group : groups) ++numbers[group];
  Index halos = 0;
  for (Index& number : numbers) number = number >= fewest ? halos++ : no_halo;
  for (Index& group : groups) group = numbers[group];
  return halos;
}

/// Positions are summed as offsets from the first member, which in a periodic box go to the nearest image.
class HaloSum {
 public:
  void add(const Particle& particle, Geometry geometry) {
    if (sum_.particles++ == 0) {
      origin_ = particle.x;
      sum_.smallest_id = particle.id;
    }
    sum_.smallest_id = std::min(sum_.smallest_id, particle.id);
    for (int axis = 0; axis < 3; ++axis) {
      double offset = particle.x[axis] - origin_[axis];
      if (geometry == Geometry::periodic && std::abs(offset) > 0.5) offset -= std::copysign(1.0, offset);
      sum_.centre[axis] += offset;
      sum_.velocity[axis] += particle.q[axis];
      sum_.reach = std::max(sum_.reach, std::abs(offset));
    }
  }

  [[nodiscard]] Halo mean(const ParticleInput& input) const {
    Halo halo = sum_;
    const auto count = static_cast<double>(halo.particles);
    for (int axis = 0; axis < 3; ++axis) {
      double& x = halo.centre[axis];
      x = origin_[axis] + x / count;
      if (input.geometry() == Geometry::periodic) x = std::fmod(x + 1, 1);
      halo.velocity[axis] /= count * input.a() * km_per_s;
    }
    return halo;
  }

 private:
  Triple origin_{};
  Halo sum_;
};

template <typename Value>
void add_column(Hdf5Object& file, const std::string& name, const std::vector<Value>& values,
                const std::vector<Index>& shape, const std::string& unit) {
  Hdf5Object dataset = file.add_dataset(name, std::is_integral_v<Value> ? Hdf5Type::int64 : Hdf5Type::float64, shape);
  dataset.write(values);
  if (!unit.empty()) dataset.add_attribute("unit", unit);
}

}  // namespace

// The file is read twice, so that velocities and IDs take no memory.
std::vector<Halo> find_halos(const ParticleInput& input, double length, Index fewest, const Communicator& comm) {
  std::vector<Index> groups = find_groups(input, length, comm);
  std::vector<HaloSum> sums(number_halos(groups, fewest));
  auto group = groups.cbegin();
  input.for_each_piece([&](std::span<const Particle> piece) {
    for (const Particle& particle : piece) {
      if (const Index halo = *group++; halo != no_halo) sums[halo].add(particle, input.geometry());
    }
  });
  std::vector<Halo> halos(sums.size());
  std::ranges::transform(sums, halos.begin(), [&](const HaloSum& sum) { return sum.mean(input); });
  std::ranges::stable_sort(halos, {}, [](const Halo& halo) { return std::pair(-halo.particles, halo.smallest_id); });
  return halos;
}

void write_catalogue(const std::vector<Halo>& halos, const ParticleInput& input, double length, Index fewest) {
  std::vector<Index> particles, smallest_ids;
  std::vector<double> masses, centres, velocities;
  const double particle_mass = input.particle_mass();
  for (const Halo& halo : halos) {
    particles.push_back(halo.particles);
    smallest_ids.push_back(halo.smallest_id);
    masses.push_back(static_cast<double>(halo.particles) * particle_mass);
    for (const double x : halo.centre) centres.push_back(x * input.box_size());
    velocities.insert(velocities.end(), halo.velocity.begin(), halo.velocity.end());
  }

  const Index count = std::ssize(halos);
  PendingFile pending(input.output(), self_comm());
  Hdf5Object::create(pending.path(), input.a(), input.box_size(), [&](Hdf5Object& file) {
    file.add_attribute("linking_length_Mpc_h", Hdf5Type::float64, {length * input.box_size()});
    file.add_attribute("particle_mass_Msun_h", Hdf5Type::float64, {particle_mass});
    file.add_attribute("min_particles", Hdf5Type::int64, {static_cast<double>(fewest)});
    file.add_attribute("periodic", Hdf5Type::int32, {input.geometry() == Geometry::periodic ? 1.0 : 0.0});
    add_column(file, "mass", masses, {count}, "Msun/h");
    add_column(file, "centre", centres, {count, 3}, "Mpc/h");
    add_column(file, "velocity", velocities, {count, 3}, "km/s");
    add_column(file, "particles", particles, {count}, "");
    add_column(file, "smallest_id", smallest_ids, {count}, "");
  });
  pending.publish();
}

}  // namespace lapse::analysis
