// Test particles of any speed in a metric that stands still, at a = 1.

#include <fmt/format.h>

#include "validation/checks.hpp"
#include "validation/theory.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

using Potential = std::function<double(const Triple&)>;

std::unique_ptr<Backend> with_particle(const Trial& trial, const Model& model, const Potential& phi,
                                       const Particle& particle) {
  State state{model.n, {{1, {particle}}}, {}};
  state[MetricField::phi] = sample(model.n, phi);
  auto backend = trial.make(model);
  load(*backend, state);
  return backend;
}

/// A step of kick, drift and kick, after which position and momentum belong to one time.
Particle leapfrog_step(Backend& backend, double dtau) {
  backend.move(0, {.dtau_kick = dtau / 2, .dtau_drift = dtau});
  backend.move(0, {.dtau_kick = dtau / 2});
  return gather_particles(backend, 0).at(0);
}

/// The largest change of H along the orbit, over the largest change that the potential makes in the energy of motion.
double hamiltonian_drift(const Trial& trial, Index n, double momentum) {
  constexpr double depth = 2e-3;
  const auto phi = [](const Triple& x) {
    return depth * (std::cos(2 * pi * x[0]) + 0.7 * std::cos(2 * pi * x[1]) + 0.5 * std::cos(2 * pi * x[2]));
  };
  const auto hamiltonian = [](const Particle& particle, double potential) {
    return exact_hamiltonian<double>({.phi = potential, .q = particle.q}, 1);
  };
  const Particle first{0, {0.125, 0.1875, 0.25}, {momentum * 6 / 7, momentum * 3 / 7, momentum * 2 / 7}};
  const auto backend = with_particle(trial, {.n = n, .four_pi_g = 1}, phi, first);
  const double speed = std::sqrt(squared(momentum) / (1 + squared(momentum)) + 6 * depth);
  double drift = 0;
  double exchange = 0;
  for (Index step = 0; step < 2 * n; ++step) {
    const Particle now = leapfrog_step(*backend, 0.5 / (speed * static_cast<double>(n)));
    drift = worse(drift, std::abs(hamiltonian(now, phi(now.x)) - hamiltonian(first, phi(first.x))));
    exchange = worse(exchange, std::abs(hamiltonian(now, 0) - hamiltonian(first, 0)));
  }
  return drift / exchange;
}

constexpr Index lens_mesh = 16;

/// The angle by which a particle turns as it crosses the box along x, past a lens of depth `strength` v^2.
double deflection(const Trial& trial, Gravity gravity, double v, double strength) {
  const auto phi = [&](const Triple& x) {
    return strength * v * v * squared(std::sin(pi * x[0])) * std::cos(2 * pi * x[1]);
  };
  const double q = gravity == Gravity::newton ? v : v / std::sqrt(1 - v * v);
  const auto backend =
      with_particle(trial, {.n = lens_mesh, .four_pi_g = 1, .gravity = gravity}, phi, {0, {0, 0.25, 0.5}, {q, 0, 0}});
  Particle last;
  for (Index step = 0; step < lens_mesh; ++step) last = leapfrog_step(*backend, 1 / (v * lens_mesh));
  return last.q[1] / last.q[0];
}

}  // namespace

void check_static_potential(Trial& trial) {
  for (const double momentum : {0.0, 0.3, 1.0, 1000.0}) {
    const Sample coarse{1.0 / 16, hamiltonian_drift(trial, 16, momentum)};
    const Sample fine{1.0 / 32, hamiltonian_drift(trial, 32, momentum)};
    trial.at_most(fmt::format("q = {}: change of H over that of e, n = 32", momentum), fine.value, 0.015);
    trial.at_least(fmt::format("q = {}: its order in step and cell", momentum), order_of(coarse, fine), 1.8);
  }
}

void check_deflection(Trial& trial) {
  constexpr double strength = 1e-6;
  // -(1 / v^2) times the integral of d phi / dy along the path, with the centred difference for the derivative.
  const double newtonian = strength / 2 * lens_mesh * std::sin(2 * pi / lens_mesh);
  for (const double v : {0.01, 0.3, 0.6, 0.9, 0.999999}) {
    const double slow = deflection(trial, Gravity::newton, v, strength);
    const double fast = deflection(trial, Gravity::general_relativity, v, strength);
    trial.at_most("Newtonian angle", std::abs(slow / newtonian - 1), 1e-4, fmt::format("v = {}", v));
    trial.at_most(fmt::format("v = {}: angle over (1 + v^2) times Newton's", v),
                  std::abs(fast / ((1 + v * v) * newtonian) - 1), 1e-4);
  }
}

}  // namespace lapse::validation
