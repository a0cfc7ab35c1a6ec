#include "validation/state.hpp"

#include <algorithm>
#include <cstring>
#include <limits>

namespace lapse::validation {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

template <class Record>
std::vector<Record> gather_by_id(const Communicator& comm, const std::vector<Record>& own) {
  const std::vector<std::byte> bytes = comm.all_gather(std::as_bytes(std::span(own)));
  std::vector<Record> all(bytes.size() / sizeof(Record));
  if (!all.empty()) std::memcpy(all.data(), bytes.data(), bytes.size());
  std::sort(all.begin(), all.end(), [](const Record& a, const Record& b) { return a.id < b.id; });
  return all;
}

/// Hands over every particle, whatever the subdomain, in pieces that fill no vector evenly.
ParticleSource source_of(std::span<const Particle> particles) {
  return [particles](const Subdomain& /*subdomain*/, const std::function<void(std::span<const Particle>)>& take) {
    constexpr std::size_t piece = 1001;
    for (std::size_t begin = 0; begin < particles.size(); begin += piece)
      take(particles.subspan(begin, std::min(piece, particles.size() - begin)));
  };
}

}  // namespace

Triple representable_position(const Triple& x) {
  Triple result{};
  for (int i = 0; i < 3; ++i) {
    const double rounded = std::round(x[i] * 0x1p32) * 0x1p-32;
    result[i] = rounded - std::floor(rounded);
  }
  return result;
}

Values sample(Index n, const std::function<double(const Triple&)>& f, int link_axis) {
  const auto coordinate = [&](Index node, int axis) {
    return (static_cast<double>(node) + (axis == link_axis ? 0.5 : 0)) / static_cast<double>(n);
  };
  Values values;
  for (Index z = 0; z < n; ++z)
    for (Index y = 0; y < n; ++y)
      for (Index x = 0; x < n; ++x) values.push_back(f({coordinate(x, 0), coordinate(y, 1), coordinate(z, 2)}));
  return values;
}

Values component(const Values& interleaved, int index, int count) {
  Values values;
  for (Index i = index; i < std::ssize(interleaved); i += count) values.push_back(interleaved[i]);
  return values;
}

void load(Backend& backend, const State& state) {
  for (const Species& species : state.species) backend.add_species(species.particle_mass, source_of(species.particles));
  for (int field = 0; field < std::ssize(state.metric); ++field) {
    const Values& values = state.metric[field];
    if (values.empty()) continue;
    backend.load_field(static_cast<MetricField>(field),
                       [&](Index x, Index y, Index z) { return values[(z * state.n + y) * state.n + x]; });
  }
}

Values gather_field(Backend& backend, Index n, Quantity quantity, double a, Index downgrade) {
  const Index side = n / downgrade;
  const Index row_length = side * component_count(quantity);
  Values values(side * side * row_length);
  std::vector<Index> times_given(side * side);
  backend.read_field(quantity, a, downgrade, [&](const FieldRows& rows) {
    const Index first = rows.z * side + rows.y_begin;
    for (Index i = 0; i < std::ssize(rows.values); ++i) values.at(first * row_length + i) = rows.values[i];
    for (Index row = 0; row < std::ssize(rows.values) / row_length; ++row) ++times_given[first + row];
  });
  backend.comm().sum(values);
  backend.comm().sum(times_given);
  for (Index row = 0; row < side * side; ++row)
    if (times_given[row] != 1) std::fill_n(values.begin() + row * row_length, row_length, not_a_number);
  return values;
}

std::vector<Particle> gather_particles(Backend& backend, int species) {
  std::vector<Particle> own;
  backend.read_particles(species, false, [&](std::span<const Particle> piece, std::span<const LocalPotential>) {
    own.insert(own.end(), piece.begin(), piece.end());
  });
  for (Particle& particle : own)
    for (double& x : particle.x)
      if (x < 0 || x >= 1) x = not_a_number;
  return gather_by_id(backend.comm(), own);
}

std::vector<LocalPotential> gather_potentials(Backend& backend, int species) {
  struct Record {
    Index id = 0;
    LocalPotential potential;
  };
  std::vector<Record> own;
  backend.read_particles(species, true, [&](std::span<const Particle> piece, std::span<const LocalPotential> local) {
    for (std::size_t p = 0; p < std::min(piece.size(), local.size()); ++p) own.push_back({piece[p].id, local[p]});
  });
  std::vector<LocalPotential> potentials;
  for (const Record& record : gather_by_id(backend.comm(), own)) potentials.push_back(record.potential);
  return potentials;
}

State gather_state(Backend& backend, const State& loaded) {
  State state;
  state.n = loaded.n;
  for (int s = 0; s < std::ssize(loaded.species); ++s)
    state.species.push_back({loaded.species[s].particle_mass, gather_particles(backend, s)});
  state[MetricField::phi] = gather_field(backend, state.n, Quantity::phi, 1);
  state[MetricField::chi] = gather_field(backend, state.n, Quantity::chi, 1);
  const Values b = gather_field(backend, state.n, Quantity::B, 1);
  for (int i = 0; i < 3; ++i) state[b_component(i)] = component(b, i, 3);
  return state;
}

Values agreed(const Communicator& comm, Values values) {
  const std::vector<std::byte> all = comm.all_gather(std::as_bytes(std::span(values)));
  for (std::size_t i = 0; i < all.size() / sizeof(double); ++i) {
    double theirs = 0;
    std::memcpy(&theirs, &all[i * sizeof(double)], sizeof(double));
    if (double& own = values[i % values.size()]; own != theirs) own = not_a_number;
  }
  return values;
}

}  // namespace lapse::validation
