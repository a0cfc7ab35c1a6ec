// The velocity field, the full window, the wider stress weights and the gradient of fourth order, against what they
// estimate.

#include <complex>

#include "validation/checks.hpp"
#include "validation/scenes.hpp"
#include "validation/theory.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

std::unique_ptr<Backend> loaded(const Trial& trial, Model model, const State& state) {
  model.n = state.n;
  model.four_pi_g = 1;
  auto backend = trial.make(model);
  load(*backend, state);
  return backend;
}

/// Clumps of about a cell, so that the power falls through the mesh's range as it does in a real box.
Species clumps(Index n) {
  constexpr Index count = 12000;
  Random random(11);
  Species species{1.0 / count, {}};
  Triple centre{};
  for (Index id = 0; id < count; ++id) {
    if (id % 40 == 0) centre = random.triple(0, 1);
    const double radius = random.uniform(0.2, 1.2) / static_cast<double>(n);
    Triple x = random.triple(-radius, radius);
    for (int i = 0; i < 3; ++i) x[i] += centre[i];
    species.particles.push_back({id, representable_position(x), {}});
  }
  return species;
}

/// The sum over the particles of exp(-2 pi i n.x), binned up to |n| = reach.
SpectrumBins direct_spectrum(const Species& species, Index n, Index bins, Index reach) {
  const Index side = 2 * reach + 1;
  std::vector<std::complex<double>> sums(side * side * (reach + 1));
  std::array<std::vector<std::complex<double>>, 3> phases;
  for (const Particle& particle : species.particles) {
    for (int i = 0; i < 3; ++i) {
      phases[i].clear();
      for (Index w = -reach; w <= reach; ++w)
        phases[i].push_back(std::polar(1.0, -2 * pi * static_cast<double>(w) * particle.x[i]));
    }
    for (Index row = 0; row < side * side; ++row) {
      const std::complex<double> across = species.particle_mass * phases[2][row / side] * phases[1][row % side];
      for (Index x = 0; x <= reach; ++x) sums[row * (reach + 1) + x] += across * phases[0][reach + x];
    }
  }
  SpectrumBins result(n, bins);
  for (Index i = 0; i < std::ssize(sums); ++i) {
    const Index x = i % (reach + 1);
    const Index row = i / (reach + 1);
    result.add({x, row % side - reach, row / side - reach}, std::norm(sums[i]), x == 0 ? 1 : 2);
  }
  return result;
}

/// Of a sine wave's force at the nodes.
double gradient_error(const Trial& trial, Index n) {
  const double half_cell = 0.5 / static_cast<double>(n);
  State state{n, {lattice({1, 1, n}, 1, [&](Particle& particle) { particle.x[2] -= half_cell; })}, {}};
  state[MetricField::phi] = sample(n, [](const Triple& x) { return std::sin(2 * pi * x[2]); });
  const auto backend = loaded(trial, {.gravity = Gravity::newton, .gradient_order = 4}, state);
  backend->move(0, {.dtau_kick = 1});
  double error = 0;
  for (const Particle& particle : gather_particles(*backend, 0))
    error = worse(error, std::abs(particle.q[2] / (2 * pi) + std::cos(2 * pi * particle.x[2])));
  return error;
}

}  // namespace

void check_full_window(Trial& trial) {
  constexpr Index n = 24;
  constexpr Index bins = 20;
  constexpr double highest = 0.8 * pi * n;
  const Species species = clumps(n);
  const auto backend = loaded(trial, {}, {n, {species}, {}});
  const SpectrumBins got = backend->density_spectrum({.quantity = Quantity::rhoN, .bins = bins, .full_window = true});
  const SpectrumBins expected = direct_spectrum(species, n, bins, 10);
  for (Index b = 0; b < bins; ++b) {
    const BinSums& sums = got.sums()[b];
    if (sums.count == 0 || sums.k / sums.count > highest * 1.03) continue;
    trial.at_most("against a direct sum, to 0.8 of Nyquist", std::abs(sums.power / expected.sums()[b].power - 1), 5e-3);
  }
}

void check_estimators(Trial& trial) {
  constexpr Index n = 16;
  constexpr double a = 0.5;
  const Species flow = lattice({n, n, n}, 1, [](Particle& particle) {
    particle.q = {a * 1e-4 * std::sin(2 * pi * particle.x[0]), a * 2e-4 * std::sin(2 * pi * particle.x[0]), 0};
  });
  const auto backend = loaded(trial, {}, {n, {flow}, {}});
  backend->update_velocity(a, {}, 1);
  // Nodes average the particles on both sides, and derivatives are centred differences.
  const double speed = 1e-4 * std::cos(pi / n);
  const double k = n * std::sin(2 * pi / n);
  const auto error = [&](Quantity quantity, int index, double phase, double expected) {
    const Values pattern = sample(n, [&](const Triple& x) { return std::sin(2 * pi * x[0] + phase); });
    const Values field = component(gather_field(*backend, n, quantity, a), index, component_count(quantity));
    return std::abs(amplitude_of(pattern, field) / expected - 1);
  };
  trial.at_most("velocity of a wave", error(Quantity::v, 0, 0, speed), 1e-5);
  trial.at_most("its divergence", error(Quantity::theta, 0, pi / 2, k * speed), 1e-5);
  trial.at_most("its curl", error(Quantity::omega, 2, pi / 2, 2 * k * speed), 1e-5);

  // Cloud-in-cell weights put a particle's stress where the particle is; the mixed ones, in the middle of its cell.
  const Triple index = representable_position({0.513, 0.304, 0.77});
  const auto single =
      loaded(trial, {.stress_weights = StressWeights::cloud_in_cell}, {n, {{1, {{0, index, {1, 1, 1}}}}}, {}});
  const Values xy = component(gather_field(*single, n, Quantity::Tij, 1), 1, 6);
  const Values ones(xy.size(), 1);
  for (int axis = 0; axis < 3; ++axis) {
    const Values sites = sample(
        n, [&](const Triple& x) { return x[axis]; }, axis < 2 ? axis : -1);
    const double centre = amplitude_of(xy, sites) / amplitude_of(xy, ones);
    trial.at_most("centre of a particle's CIC stress, in cells", n * std::abs(centre - index[axis]), 1e-5);
  }

  trial.at_least("order of gradient order 4", order_of({2, gradient_error(trial, 10)}, {1, gradient_error(trial, 20)}),
                 3.9);
}

}  // namespace lapse::validation
