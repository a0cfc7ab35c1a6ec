#include "validation/scenes.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lapse::validation {
namespace {

using Positions = std::vector<Triple>;

constexpr double scale_factor = 0.625;

double as_float(double value) { return static_cast<float>(value); }

Positions spread(Random& random, Index count) {
  Positions positions(count);
  for (Triple& x : positions) x = random.triple(0, 1);
  return positions;
}

/// A clump across the corner of the box and one crowded row; most rows and some ranks stay empty.
Positions clustered(Random& random, Index n) {
  const double cell = 1 / static_cast<double>(n);
  Positions positions;
  for (int p = 0; p < 700; ++p) positions.push_back(random.triple(-cell, cell));
  for (Index p = 0; p < 19 * n; ++p)
    positions.push_back({random.uniform(0, 1), random.uniform(cell, 2 * cell), random.uniform(cell, 2 * cell)});
  return positions;
}

/// Each coordinate is the first of its cell, the last, or anywhere: faces, edges, nodes and the periodic seam.
Positions on_faces(Random& random, Index n, Index count) {
  const auto side = static_cast<double>(n);
  Positions positions = spread(random, count);
  for (Triple& position : positions)
    for (double& x : position) {
      const double first_of_cell = std::ceil(std::floor(x * side) * 0x1p32 / side) * 0x1p-32;
      const double choice = random.uniform(0, 1);
      if (choice < 0.8) x = choice < 0.4 ? first_of_cell : first_of_cell - 0x1p-32;
    }
  positions.push_back({0, 0, 0});
  positions.push_back({-0x1p-32, -0x1p-32, -0x1p-32});
  return positions;
}

/// IDs start at `first_id`. One particle in 16 is at rest.
Species make_species(Random& random, const Positions& positions, double density, Index first_id = 0) {
  Species species{density / static_cast<double>(std::max<Index>(std::ssize(positions), 1)), {}};
  for (const Triple& x : positions) {
    const Index id = first_id + std::ssize(species.particles);
    Triple q = random.triple(-scale_factor, scale_factor);
    for (double& q_i : q) q_i = id % 16 == 9 ? 0 : as_float(q_i);
    species.particles.push_back({id, representable_position(x), q});
  }
  return species;
}

/// In the fullest cell.
double peak_density(const State& state) {
  const auto side = static_cast<double>(state.n);
  const auto cell = [&](double x) { return static_cast<Index>(x * side); };
  Values density(state.n * state.n * state.n);
  for (const auto& [mass, particles] : state.species)
    for (const auto& [id, x, q] : particles)
      density[(cell(x[2]) * state.n + cell(x[1])) * state.n + cell(x[0])] += mass * side * side * side;
  return largest_magnitude(density);
}

Scene make_scene(Random& random, const std::string& kind, Index n, std::vector<Species> species) {
  State state{n, std::move(species), {}};
  for (Values& field : state.metric)
    field = sample(n, [&](const Triple&) { return as_float(random.uniform(-0.015, 0.025)); });
  const auto side = static_cast<double>(n);
  const double four_pi_g = 0.1 * side * side / peak_density(state);
  const MetricStep step{.a = scale_factor, .hubble = 0.7 * side, .dtau_old = 0.4 / side, .mean_density = 0.9};
  return {fmt::format("n = {}, {}", n, kind), std::move(state), four_pi_g, step};
}

}  // namespace

std::vector<Scene> strong_field_scenes() {
  constexpr Index wide_id = (Index{1} << 40) + 3;
  Random random(1);
  const auto species = [&](const Positions& positions, double density = 1, Index first_id = 0) {
    return make_species(random, positions, density, first_id);
  };
  std::vector<Scene> scenes;
  const auto add = [&](const std::string& kind, Index n, std::vector<Species> matter) {
    scenes.push_back(make_scene(random, kind, n, std::move(matter)));
  };
  add("spread", 4, {species(spread(random, 203))});
  add("on faces", 5, {species(on_faces(random, 5, 500))});
  add("three particles and none", 6, {species(spread(random, 3)), species({})});
  add("clustered", 7, {species(clustered(random, 7))});
  add("two species", 9, {species(spread(random, 1500), 0.7), species(clustered(random, 9), 0.05, wide_id)});
  add("on faces", 16, {species(on_faces(random, 16, 5000))});
  add("clustered", 18, {species(clustered(random, 18))});
  add("two species", 37, {species(spread(random, 20011), 0.8), species(on_faces(random, 37, 3000), 0.2, wide_id)});
  return scenes;
}

Modes random_modes(Index n, std::uint64_t seed, const std::function<double(double)>& amplitude) {
  Random random(seed);
  const Values angles = sample(n, [&](const Triple&) { return random.uniform(0, 2 * pi); });
  return [=](Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> row) {
    const auto angle = [&](Index x, Index y, Index z) {
      return angles[((z + n) % n * n + (y + n) % n) * n + (x + n) % n];
    };
    for (Index i = 0; i < std::ssize(row); ++i) {
      const Index nx = nx_begin + i;
      const double length = std::sqrt(static_cast<double>(nx * nx + ny * ny + nz * nz));
      // A phase that is odd in n makes the field real.
      row[i] = length == 0 ? 0 : amplitude(length) * std::polar(1.0, angle(nx, ny, nz) - angle(-nx, -ny, -nz));
    }
  };
}

}  // namespace lapse::validation
