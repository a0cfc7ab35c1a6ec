// Gravitational waves and anisotropic expansion in matter domination, where a = (tau / tau_0)^2.

#include <fmt/format.h>

#include "common/stepping/stages.hpp"
#include "validation/checks.hpp"
#include "validation/theory.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

constexpr Index n = 8;
constexpr int yz = 4;

/// Newton mode, so that phi is zero where there are no particles or uniform ones.
std::unique_ptr<Backend> waving_box(const Trial& trial, const Universe& universe, const Species& species) {
  Model model = universe.model();
  model.tensor_evolution = true;
  auto backend = trial.make(model);
  load(*backend, {n, {species}, {}});
  return backend;
}

/// Solves in each cycle, and moves nothing.
void hold_still(Backend& backend, const std::vector<Cycle>& schedule) {
  for (Cycle cycle : schedule) {
    cycle.stress = true;
    solve_metric(backend, cycle);
  }
}

/// Of cos(2 pi wave x) in h_yz today.
double amplitude_today(Backend& backend, Quantity quantity, Index wave) {
  const Values pattern =
      sample(n, [&](const Triple& x) { return std::cos(2 * pi * static_cast<double>(wave) * x[0]); });
  return amplitude_of(pattern, component(gather_field(backend, n, quantity, 1), yz, 6));
}

void set_cosine(Backend& backend, const std::string& array, Index wave, double amplitude) {
  backend.restore_array(array, [&](Index first, std::span<double> values) {
    for (double& value : values) value = first++ == 2 * wave * n * n ? amplitude / 2 : 0;
  });
}

void follow_free_wave(Trial& trial, double box_size, Index wave) {
  const Universe universe{.box_size = box_size, .n = n, .gravity = Gravity::newton};
  const std::vector<Cycle> schedule = universe.schedule();
  const double k = mesh_wavenumber(static_cast<double>(wave), n);
  const auto h = [&](double tau) { return 3 * std::sph_bessel(1, k * tau) / (k * tau); };
  const auto h_rate = [&](double tau) { return -3 * std::sph_bessel(2, k * tau) / tau; };

  const auto backend = waving_box(trial, universe, {});
  const Cycle& first = schedule.front();
  set_cosine(*backend, "u_yz", wave, first.a * h(first.tau));
  set_cosine(*backend, "u_rate_yz", wave, first.a * (h_rate(first.tau) + first.hubble * h(first.tau)));
  hold_still(*backend, schedule);

  const Cycle& last = schedule.back();
  const double envelope = std::min(1.0, 3 / squared(k * last.tau));
  const std::string name = fmt::format("free wave with k dtau = {:.2g}", k * last.dtau_old);
  trial.at_most(name, std::abs(amplitude_today(*backend, Quantity::hij_evolved, wave) - h(last.tau)) / envelope, 1e-3);
  trial.at_most(name + ", its rate",
                std::abs(amplitude_today(*backend, Quantity::hij_rate, wave) * last.hubble - h_rate(last.tau)) /
                    (envelope * std::max(k, last.hubble)),
                1e-3);
}

/// Slow particles with q_y q_z = q^2 cos(2 pi x) give S_yz = s cos(2 pi x) / a^3.
void follow_driven_wave(Trial& trial, double box_size) {
  constexpr double q = 1e-4;
  const Universe universe{
      .box_size = box_size, .n = n, .a_initial = 0.2, .time_step_limit = 0.01, .gravity = Gravity::newton};
  const std::vector<Cycle> schedule = universe.schedule();
  const auto backend = waving_box(trial, universe, lattice({n, n, n}, 1, [](Particle& particle) {
                                    particle.q = {0, q, q * std::cos(2 * pi * particle.x[0])};
                                  }));
  hold_still(*backend, schedule);

  // Green's function of u'' + (k^2 - 2 / tau^2) u, from its free solutions tau j1 and tau y1.
  const double k = mesh_wavenumber(1, n);
  const double s = 2 * universe.background().four_pi_g() * q * q * std::cos(pi / n);
  const double end = schedule.back().tau;
  const auto response = [&](double tau) {
    const double green = k * end * tau *
                         (std::sph_neumann(1, k * end) * std::sph_bessel(1, k * tau) -
                          std::sph_bessel(1, k * end) * std::sph_neumann(1, k * tau));
    return green * 2 * s * std::pow(end / tau, 4);
  };
  constexpr int intervals = 20000;
  const double width = (end - schedule.front().tau) / intervals;
  double expected = 0;
  for (int i = 0; i < intervals; ++i) expected += width * response(schedule.front().tau + (i + 0.5) * width);
  trial.at_most(fmt::format("driven wave with k dtau = {:.2g}", k * schedule.back().dtau_old),
                std::abs(amplitude_today(*backend, Quantity::hij_evolved, 1) / expected - 1), 1e-3);
}

}  // namespace

void check_tensor_modes(Trial& trial) {
  follow_free_wave(trial, 1e5, 1);
  follow_free_wave(trial, 3000, 1);
  follow_free_wave(trial, 300, 1);
  follow_free_wave(trial, 100, 3);
  for (const double box_size : {3000.0, 60.0}) follow_driven_wave(trial, box_size);
}

void check_anisotropy(Trial& trial) {
  constexpr double q = 1e-3;
  const Universe universe{.box_size = 1000, .n = n, .a_initial = 0.2, .time_step_limit = 0.01};
  const std::vector<Cycle> schedule = universe.schedule();
  Model model = universe.model();
  model.anisotropic_expansion = true;
  const auto backend = trial.make(model);
  const Species stream = lattice({n, n, n}, 1, [](Particle& particle) { particle.q = {q, 0, 0}; });
  load(*backend, {n, {stream}, {}});
  Anisotropy anisotropy;
  for (const Cycle& cycle : schedule) anisotropy.advance(cycle, solve_metric(*backend, cycle).mean_stress);

  // (a^2 h')' = 2 s / a, from rest at t = tau / tau_0.
  const double s = 2.0 / 3 * 2 * model.four_pi_g * q * q;
  const double t = std::sqrt(universe.a_initial);
  const double expected =
      2 * s * squared(schedule.back().tau) * ((std::pow(t, -3) - 1) / (3 * t) - (std::pow(t, -4) - 1) / 4);
  trial.at_most("h_xx of a uniform stream", std::abs(anisotropy.h[0] / expected - 1), 1e-3);
  trial.at_most("h_yy", std::abs(anisotropy.h[3] / expected + 0.5), 1e-3);

  // With h_xy alone, the inverse metric turns a momentum along x by -h_xy, up to its cube.
  constexpr double h_xy = 1e-2;
  const auto flat = trial.make(model);
  load(*flat, {n, {lattice({2, 2, 2}, 1, [](Particle& particle) { particle.q = {1, 0, 0}; })}, {}});
  const std::vector<Particle> before = gather_particles(*flat, 0);
  flat->set_shear({0, h_xy, 0, 0, 0, 0});
  flat->move(0, {.dtau_drift = 0.5});
  const Values moved = separations(gather_particles(*flat, 0), before);
  trial.at_most("turn of a drift", std::abs(moved.at(1) / moved[0] / h_xy + 1), 1e-5);
}

}  // namespace lapse::validation
