#include "common/output/hdf5_snapshots.hpp"

#include <array>

#include "common/core/collective_try.hpp"
#include "common/io/byte_writer.hpp"
#include "common/io/files.hpp"
#include "common/io/hdf5_frame.hpp"

namespace lapse {
namespace {

/// Rank 0 creates the frame, and then every rank fills its share of the gap, which starts at `offset`.
void write_framed(const std::filesystem::path& path, const Communicator& comm,
                  const std::function<Index(const std::filesystem::path&)>& create_frame,
                  const std::function<void(ByteWriter&, Index offset)>& fill) {
  PendingFile pending(path, comm);
  std::array<Index, 1> offset{0};
  on_first_rank(comm, [&] { offset[0] = create_frame(pending.path()); });
  comm.sum(offset);

  comm.fill(pending.path(), [&](SharedFile& file) {
    ByteWriter writer(file, offset[0]);
    fill(writer, offset[0]);
    writer.flush();
  });
  pending.publish();
}

const char* units_of(Quantity quantity) {
  using enum Quantity;
  if (quantity == T00 || quantity == rhoN || quantity == p || quantity == Tij) {
    return "critical density today, comoving (c = 1)";
  }
  return quantity == v ? "c" : "dimensionless (c = 1)";
}

void put_particle(ByteWriter& writer, const Particle& particle, Precision precision) {
  writer.put(particle.id);
  for (const double x : particle.x) {
    const bool rounds_to_edge = precision == Precision::float32 && static_cast<float>(x) == 1;
    writer.put_real(rounds_to_edge ? 0 : x, precision);
  }
  for (const double q : particle.q) writer.put_real(q, precision);
}

}  // namespace

void write_field(const std::filesystem::path& path, const Readout& backend, const FieldSource& source,
                 const Settings& settings, double a) {
  const Hdf5Label label{backend.precision(), a, settings.box_size, source.units, source.momentum_lag};
  const Index side = settings.n / settings.output.downgrade;
  const int components = source.components;
  const Index row_bytes = side * components * bytes_per_real(label.precision);
  write_framed(
      path, backend.comm(), [&](const auto& file) { return create_field_frame(file, label, side, components); },
      [&](ByteWriter& writer, Index offset) {
        source.read([&](const FieldRows& rows) {
          writer.seek(offset + (rows.z * side + rows.y_begin) * row_bytes);
          for (const double value : rows.values) writer.put_real(value, label.precision);
        });
      });
}

void write_field(const std::filesystem::path& path, Readout& backend, Quantity quantity, const Settings& settings,
                 double a, MomentumLag lag) {
  const auto read = [&](const auto& sink) { backend.read_field(quantity, a, settings.output.downgrade, sink); };
  FieldSource source{component_count(quantity), units_of(quantity), read};
  if (quantity == Quantity::v || quantity == Quantity::p || quantity == Quantity::Tij) source.momentum_lag = lag.dtau;
  write_field(path, backend, source, settings, a);
}

void write_particles(const std::filesystem::path& path, Readout& backend, int species, double particle_mass,
                     const Settings& settings, double a, MomentumLag lag) {
  const Communicator& comm = backend.comm();
  std::array<Index, 1> total{0};
  backend.read_particles(species, false,
                         [&](auto particles, auto /*potentials*/) { total[0] += std::ssize(particles); });
  std::array<Index, 1> below = total;
  comm.sum(total);
  comm.exclusive_sum(below);

  const bool relativistic = settings.species.at(species).non_cold.has_value();
  const Hdf5Label label{backend.precision(), a, settings.box_size,
                        "position: box size; velocity: c, as canonical momentum per mass; mass: critical density "
                        "today times comoving box volume",
                        lag.dtau};
  const Index particle_bytes = Index{sizeof(Index)} + 6 * bytes_per_real(label.precision);
  write_framed(
      path, comm,
      [&](const auto& file) {
        return create_particle_frame(file, label, total[0], particle_mass, settings.n, relativistic);
      },
      [&](ByteWriter& writer, Index offset) {
        writer.seek(offset + below[0] * particle_bytes);
        backend.read_particles(species, false, [&](auto particles, auto /*potentials*/) {
          for (const Particle& particle : particles) put_particle(writer, particle, label.precision);
        });
      });
}

}  // namespace lapse
