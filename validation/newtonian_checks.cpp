// Newtonian growth against linear theory and against Zel'dovich's exact plane wave.

#include <fmt/format.h>

#include "validation/checks.hpp"
#include "validation/theory.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

/// No sum or difference of two of these is a third, so they do not disturb each other at second order.
constexpr std::array<Triple, 4> waves{{{1, 0, 0}, {0, 1, 1}, {0, 2, 0}, {1, -1, 1}}};

/// The share of gravity that the mesh leaves to particles at the cell centres, for a wave whose non-zero components
/// are equal in size. Each average over the two nodes of an axis gives a factor cos(pi n_i / n). Deposit and
/// interpolation each average across the force, and gradient order 2 also averages twice along it.
double mesh_response(const Triple& wave, Index n, int gradient_order) {
  const double size = largest_magnitude(wave);
  const double axes = dot(wave, wave) / squared(size);
  return std::pow(std::cos(pi * size / static_cast<double>(n)), 2 * (axes - 1) + (gradient_order == 2 ? 2 : 0));
}

void compare_growth(Trial& trial, int gradient_order) {
  const Universe universe{.cosmology = matter_and_lambda,
                          .box_size = 300,
                          .n = 16,
                          .gravity = Gravity::newton,
                          .gradient_order = gradient_order};
  const Index n = universe.n;
  const double a = universe.a_initial;
  const double hubble = universe.background().hubble(a);
  std::array<Growth, waves.size()> early{};
  for (std::size_t w = 0; w < waves.size(); ++w)
    early[w] = growing_mode(universe.cosmology, a, mesh_response(waves[w], n, gradient_order));

  const auto perturb = [&](Particle& particle) {
    const Triple origin = particle.x;
    for (std::size_t w = 0; w < waves.size(); ++w)
      for (int i = 0; i < 3; ++i) {
        const double shift = 1e-5 * waves[w][i] / dot(waves[w], waves[w]) * std::sin(2 * pi * dot(waves[w], origin));
        particle.x[i] += shift;
        particle.q[i] += a * hubble * early[w].f * shift;
      }
  };
  const auto backend = trial.make(universe.model());
  load(*backend, {n, {lattice({n, n, n}, universe.cosmology.matter(), perturb)}, {}});
  const Values first = gather_field(*backend, n, Quantity::rhoN, a);
  evolve(*backend, universe.schedule());
  const Values last = gather_field(*backend, n, Quantity::rhoN, 1);

  for (std::size_t w = 0; w < waves.size(); ++w) {
    const Triple& wave = waves[w];
    const Values pattern = sample(n, [&](const Triple& x) { return std::cos(2 * pi * dot(wave, x)); });
    const double expected = growing_mode(universe.cosmology, 1, mesh_response(wave, n, gradient_order)).d / early[w].d;
    trial.at_most(fmt::format("gradient order {}, mode ({}, {}, {})", gradient_order, wave[0], wave[1], wave[2]),
                  std::abs(amplitude_of(pattern, last) / amplitude_of(pattern, first) / expected - 1), 2e-3);
  }
}

/// The displacements at a = 1, halfway to shell crossing, less the exact ones and over their amplitude.
struct PancakeErrors {
  double step = 0;
  Values errors;
};

/// A wave along z, which the ranks cut, with 16 particles per cell along it. Across it, a particle in every second
/// cell already gives a uniform density.
PancakeErrors pancake(const Trial& trial, Index n, double time_step_limit) {
  constexpr double amplitude = 0.5 / (2 * pi);
  const Universe universe{
      .box_size = 100, .n = n, .a_initial = 0.2, .time_step_limit = time_step_limit, .gravity = Gravity::newton};
  const auto exact = [&](double a) {
    const double hubble = universe.background().hubble(a);
    return lattice({n / 2, n / 2, 16 * n}, 1, [&](Particle& particle) {
      const double shift = a * amplitude * std::sin(2 * pi * particle.x[2]);
      for (int i = 0; i < 2; ++i) particle.x[i] += 0.5 / static_cast<double>(n);
      particle.x[2] += shift;
      particle.q[2] = a * hubble * shift;
    });
  };
  const auto backend = trial.make(universe.model());
  load(*backend, {n, {exact(universe.a_initial)}, {}});
  evolve(*backend, universe.schedule());
  Values errors = separations(gather_particles(*backend, 0), exact(1).particles);
  for (double& error : errors) error /= amplitude;
  return {universe.step(), errors};
}

double error_at_zero_step(const PancakeErrors& coarse, const PancakeErrors& fine) {
  return largest_magnitude(extrapolated(coarse.step, coarse.errors, fine.step, fine.errors, 2));
}

}  // namespace

void check_linear_growth(Trial& trial) {
  for (const int gradient_order : {1, 2}) compare_growth(trial, gradient_order);
}

void check_zeldovich(Trial& trial) {
  // These limits give 8, 16 and 32 steps.
  constexpr std::array limits{0.2, 0.1, 0.05};
  const std::array coarse{pancake(trial, 16, limits[0]), pancake(trial, 16, limits[1]), pancake(trial, 16, limits[2])};
  const std::array fine{pancake(trial, 32, limits[1]), pancake(trial, 32, limits[2])};

  const double error = largest_magnitude(fine[1].errors);
  trial.at_most("displacement, n = 32", error, 0.02);
  trial.at_least("order in step and cell together", order_of({2, largest_magnitude(coarse[1].errors)}, {1, error}),
                 1.8);
  trial.at_least("order in the cell, at zero step",
                 order_of({2, error_at_zero_step(coarse[1], coarse[2])}, {1, error_at_zero_step(fine[0], fine[1])}),
                 1.8);
  const auto change = [&](int run) {
    return Sample{coarse[run].step, largest_magnitude(difference(coarse[run].errors, coarse[run + 1].errors))};
  };
  trial.at_least("order in the step, on one mesh", order_of(change(0), change(1)), 1.8);
}

}  // namespace lapse::validation
