#include "analysis/sky/catalogue_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "analysis/sky/binary_file.hpp"
#include "analysis/sky/options.hpp"
#include "common/io/hdf5_object.hpp"

namespace lapse::analysis {
namespace {

/// Writes items from index `first` on into the array that begins at byte `array`.
template <typename Item>
void write_items(SharedFile& file, Index array, Index first, std::span<Item> items) {
  file.write_at(array + first * Index{sizeof(Item)}, std::as_bytes(items));
}

constexpr Index block = 4096;  // particles that a thread observes at once

/// Where cones overlap, the particles come from the first. Returns the radius from which those of `cone` count.
double first_own_radius(const PastCone& past, int cone) {
  const auto& all = past.settings.output.cones;
  double covered = 0;
  for (const int earlier : past.cones) {
    if (earlier == cone) break;
    if (all[earlier].outputs.contains(Output::gadget2)) covered = std::max(covered, all[earlier].far);
  }
  return covered > all[cone].near ? covered / past.settings.box_size : 0;
}

}  // namespace

CatalogueFile::CatalogueFile(const PastCone& past, const std::string& species, std::span<const ParticlePiece> pieces,
                             const ToolCall& call)
    : past_(past),
      comm_(call.comm),
      path_(result_path(past.settings.output, fmt::format("rays_{}.h5", species))),
      pending_(path_, self_comm()) {
  std::vector<Runs> runs(pieces.size());
  for_each_piece(call, "counting " + species, std::ssize(pieces), [&](Index piece) {
    for (const auto& [group, particles] : grouped(pieces[piece])) runs[piece][group] = std::ssize(particles.ids);
  });
  assign_rows(runs);
  create(pieces[0].mass);
  for_each_piece(call, "sorting " + species, std::ssize(pieces), [&](Index piece) {
    for (const auto& [group, particles] : grouped(pieces[piece])) {
      const Index row = runs[piece].at(group);
      write_items(*file_, at_.id, row, std::span(particles.ids));
      write_items(*file_, at_.position, row, std::span(particles.positions));
      write_items(*file_, at_.velocity, row, std::span(particles.velocities));
    }
  });
}

vec3 CatalogueFile::from_vertex(const GadgetVector& position) const {
  const vec3 in_mpc = vec3(position[0], position[1], position[2]) / kpc_per_mpc;
  return (in_mpc - to_vector(past_.observer().vertex)) / past_.settings.box_size;
}

std::map<Index, ConeParticles> CatalogueFile::grouped(const ParticlePiece& piece) const {
  const std::vector<GadgetParticle> all = piece.read();
  const auto& shells = past_.shells;
  const double first_radius = first_own_radius(past_, piece.cone);
  // Single precision may have put a particle just beyond the end of its cone.
  const double rounding = 2e-7 * (shells.back().reach + 2);
  std::map<Index, ConeParticles> groups;
  for (Index k = 0; k < piece.count; ++k) {
    const double radius = from_vertex(all[k].position).Length();
    if (radius < first_radius) continue;
    const auto shell =
        std::ranges::lower_bound(shells.begin() + 1, shells.end(), radius - rounding, {}, &MapShell::reach);
    ConeParticles& group = groups[shell - shells.begin()];
    group.positions.push_back(all[k].position);
    group.velocities.push_back(all[k].velocity);
    group.ids.push_back(all[k].id);
  }
  return groups;
}

void CatalogueFile::assign_rows(std::vector<Runs>& runs) {
  std::vector<Index> counts(past_.shells.size() + 2);
  for (const Runs& piece : runs) {
    for (const auto& [group, count] : piece) counts[group] += count;
  }
  std::exclusive_scan(counts.begin(), counts.end(), std::back_inserter(starts_), Index{0});
  std::vector<Index> next = starts_;
  for (Runs& piece : runs) {
    for (auto& [group, number] : piece) number = std::exchange(next[group], next[group] + number);
  }
}

void CatalogueFile::create(double mass) {
  const Settings& settings = past_.settings;
  const ConeSettings& observer = past_.observer();
  const Index rows = starts_.back();
  Hdf5Object::create(pending_.path(), 1 / (1 + observer.redshift), settings.box_size, [&](Hdf5Object& file) {
    file.add_attribute("vertex_Mpc_h", Hdf5Type::float64, {observer.vertex.begin(), observer.vertex.end()});
    file.add_attribute("particle_mass_1e10_Msun_h", Hdf5Type::float64, {mass});
    file.add_attribute("fields", past_.fields_used(std::ssize(past_.shells) - 1));
    file.add_attribute("gravity", settings.gravity == Gravity::newton ? "Newton" : "GR");
    const auto add = [&](const char* name, Hdf5Type type, const std::vector<Index>& shape, const char* unit = nullptr) {
      Hdf5Object dataset = file.add_dataset(name, type, shape);
      if (unit != nullptr) dataset.add_attribute("unit", unit);
      return rows > 0 ? dataset.offset() : 0;
    };
    at_ = {add("ID", Hdf5Type::int64, {rows}),
           add("position", Hdf5Type::float32, {rows, 3}, "kpc/h"),
           add("velocity", Hdf5Type::float32, {rows, 3}, "km/s"),
           add("direction", Hdf5Type::float64, {rows, 3}),
           add("redshift", Hdf5Type::float64, {rows}),
           add("angular_diameter_distance", Hdf5Type::float64, {rows}, "Mpc/h"),
           add("flag", Hdf5Type::int32, {rows})};
  });
  file_ = self_comm().open(pending_.path());
}

void CatalogueFile::observe(Index group, const Observe& observe) {
  const BinaryFile sorted(pending_.path());
  const ConeFrame frame(past_.observer().direction);
  const auto in_cone = [&](const vec3& v) { return to_vector(frame.to_cone(to_triple(v))); };
  comm_.parallel_for((count(group) + block - 1) / block, [&](Index number, int /*thread*/) {
    const Index row = starts_[group] + number * block;
    const Index rows = std::min(block, starts_[group + 1] - row);
    const auto positions = sorted.items<GadgetVector>(at_.position + row * GadgetLayout::vector, rows);
    const auto velocities = sorted.items<GadgetVector>(at_.velocity + row * GadgetLayout::vector, rows);
    std::vector<Observation> seen;
    for (Index k = 0; k < rows; ++k) {
      const auto& [x, y, z] = velocities[k];
      seen.push_back(observe(in_cone(from_vertex(positions[k])), in_cone(vec3(x, y, z) * km_per_s)));
    }
    const auto write = [&]<typename Item>(Index dataset, Item Observation::*member) {
      std::vector<Item> column(rows);
      std::ranges::transform(seen, column.begin(), member);
      write_items(*file_, dataset, row, std::span(column));
    };
    write(at_.direction, &Observation::direction);
    write(at_.redshift, &Observation::redshift);
    write(at_.distance, &Observation::distance);
    write(at_.flag, &Observation::flag);
    for (int flag = 0; flag < 3; ++flag) flagged_[flag] += std::ranges::count(seen, Flag{flag}, &Observation::flag);
  });
}

std::string CatalogueFile::publish() {
  file_->close();
  pending_.publish();
  return fmt::format("{} particles: {}; the rays of {} left the cone, and for {} no image was found\n", starts_.back(),
                     path_.string(), flagged_[1].load(), flagged_[2].load());
}

}  // namespace lapse::analysis
