// TSC weights, and the flows that follow the force: against the reference, and against second-order theory.

#include <fmt/format.h>

#include <complex>
#include <map>

#include "common/backend/extra_fields.hpp"
#include "validation/checks.hpp"
#include "validation/comparison.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

constexpr MassAssignment tsc = MassAssignment::triangular_cloud;

Model accurate_model(const Scene& scene, Gravity gravity, MassAssignment weights, int order) {
  Model model = model_for(scene, gravity);
  model.scheme = Scheme::accurate;
  model.mass_assignment = weights;
  model.gradient_order = order;
  return model;
}

void compare_tsc_step(Trial& trial, const Scene& scene, Gravity gravity, int order) {
  constexpr Symmetric shear{0.02, -0.013, 0.017, -0.031, 0.011, 0.011};
  Model model = accurate_model(scene, gravity, tsc, order);
  if (order == 4) model.vector_method = VectorMethod::elliptic;
  Comparison comparison(trial, scene, model, fmt::format(", order {}", order));
  comparison.compare(name_of(gravity), [&](Backend& backend) {
    backend.set_shear(shear);
    return solving(scene)(backend);
  });
  const double cell = 1 / static_cast<double>(scene.state.n);
  const Move move{scene.step.a, 5 * cell, 1.1 * scene.step.a, 1.5 * cell, true, order == 4, 0.75};
  comparison.compare(name_of(gravity) + " move", [&](Backend& backend) {
    backend.set_shear(shear);
    backend.move(0, move);
    return read_particles(backend, scene, move.dtau_drift);
  });
  for (const double dtau_chi_and_b : {0.0, 11 * cell}) {
    comparison.compare(name_of(gravity) + (dtau_chi_and_b == 0 ? " move by phi" : " impulse"), [&](Backend& backend) {
      backend.set_shear(shear);
      Move between = move;
      between.dtau_chi_and_b = dtau_chi_and_b;
      backend.move(0, between);
      return read_particles(backend, scene, move.dtau_drift);
    });
  }
  if (order == 4) return;
  comparison.compare("read", [&](Backend& backend) {
    backend.set_shear(shear);
    return read_fields(backend, scene, {Quantity::T00, Quantity::rhoN, Quantity::psiN});
  });
}

void compare_flows(Trial& trial, const Scene& scene, MassAssignment weights, int order) {
  Model model = accurate_model(scene, Gravity::general_relativity, weights, order);
  model.vector_method = VectorMethod::elliptic;
  const auto side = static_cast<double>(scene.state.n);
  const Modes rough = random_modes(scene.state.n, 2, [&](double) { return 0.1 / std::pow(side, 2.5); });
  Comparison comparison(trial, scene, model, fmt::format(", {}, order {}", weights == tsc ? "TSC" : "CIC", order));
  comparison.compare("initial flows", [&](Backend& backend) {
    backend.set_momenta(0, {8, false}, rough, OldMomenta::replaced);
    backend.set_momenta_from_phi(0, 20 / side, OldMomenta::kept);
    backend.solve_elliptic_b({});
    Readings readings = read_particles(backend, scene, 0.1);
    append(readings, read_fields(backend, scene, {Quantity::B}));
    return readings;
  });
  if (order != 2) return;
  comparison.compare("an extension's momentum and kick", [&](Backend& backend) {
    ExtraFields& extra = backend.extra_fields();
    const extension::Field field = extra.source(extension::detail::Source::momentum).front();
    extra.load_particle_density(field, scene.step.a);
    backend.solve_metric(scene.step);
    extra.kick(0, field, scene.four_pi_g / std::pow(side, 3));
    Readings readings = read_particles(backend, scene, 0.1);
    append(readings, read_fields(backend, scene, {Quantity::B}));
    return readings;
  });
}

using Complex = std::complex<double>;
using WaveNumbers = std::array<int, 3>;
using Contrast = std::map<WaveNumbers, Complex>;

/// Of the linear waves; those of second order reach twice as far.
constexpr int linear_reach = 2;

Triple as_triple(const WaveNumbers& n) { return {1.0 * n[0], 1.0 * n[1], 1.0 * n[2]}; }
WaveNumbers opposite(const WaveNumbers& n) { return {-n[0], -n[1], -n[2]}; }

/// One of each pair n and -n, with |n| up to `reach`.
std::vector<WaveNumbers> waves_up_to(int reach) {
  std::vector<WaveNumbers> waves;
  for (int x = 0; x <= reach; ++x)
    for (int y = -reach; y <= reach; ++y)
      for (int z = -reach; z <= reach; ++z)
        if (WaveNumbers{x, y, z} > WaveNumbers{} && x * x + y * y + z * z <= reach * reach) waves.push_back({x, y, z});
  return waves;
}

/// exp(-2 pi i n.x) at one point, from a table for each axis.
class Phases {
 public:
  explicit Phases(const Triple& x) {
    for (int i = 0; i < 3; ++i) {
      const Complex step = std::polar(1.0, -2 * pi * x[i]);
      powers_[i][reach] = 1;
      for (int n = 1; n <= reach; ++n) {
        powers_[i][reach + n] = powers_[i][reach + n - 1] * step;
        powers_[i][reach - n] = std::conj(powers_[i][reach + n]);
      }
    }
  }
  Complex operator()(const WaveNumbers& n) const {
    return powers_[0][reach + n[0]] * powers_[1][reach + n[1]] * powers_[2][reach + n[2]];
  }

 private:
  static constexpr int reach = 2 * linear_reach;
  std::array<std::array<Complex, 2 * reach + 1>, 3> powers_;
};

/// By a direct sum, which no mesh touches.
Contrast contrast_of(const std::vector<Particle>& particles) {
  const std::vector<WaveNumbers> waves = waves_up_to(2 * linear_reach);
  std::vector<Complex> sums(waves.size());
  for (const Particle& particle : particles) {
    const Phases phase(particle.x);
    for (std::size_t w = 0; w < waves.size(); ++w) sums[w] += phase(waves[w]);
  }
  Contrast contrast;
  for (std::size_t w = 0; w < waves.size(); ++w) contrast[waves[w]] = sums[w] / static_cast<double>(particles.size());
  return contrast;
}

/// Starts the growing mode of long waves, each of which reaches `amplitude` at a = 1, and returns the contrast then.
Contrast evolve_long_waves(const Trial& trial, const Universe& universe, Index particles_per_side, double amplitude) {
  const std::vector<WaveNumbers> waves = waves_up_to(linear_reach);
  const double a = universe.a_initial;
  const double rate = a * universe.background().hubble(a);
  Random random(3);
  std::vector<Complex> modes(waves.size());
  for (Complex& mode : modes) mode = a * amplitude * std::polar(1.0, random.uniform(0, 2 * pi));
  const auto perturb = [&](Particle& particle) {
    const Phases phase(particle.x);
    for (std::size_t w = 0; w < waves.size(); ++w) {
      const Triple n = as_triple(waves[w]);
      const double shift = -(modes[w] * std::conj(phase(waves[w]))).imag() / (pi * dot(n, n));
      for (int i = 0; i < 3; ++i) {
        particle.x[i] += shift * n[i];
        particle.q[i] += rate * shift * n[i];
      }
    }
  };
  const auto backend = trial.make(universe.model());
  load(*backend, {universe.n, {lattice({particles_per_side, particles_per_side, particles_per_side}, 1, perturb)}, {}});
  evolve(*backend, universe.schedule());
  return contrast_of(gather_particles(*backend, 0));
}

/// The sum of F2(p, q) delta(p) delta(q) over p + q, in matter domination.
Contrast second_order_of(const Contrast& linear) {
  Contrast second;
  for (const auto& [p, delta_p] : linear)
    for (const auto& [q, delta_q] : linear) {
      const double pp = dot(as_triple(p), as_triple(p));
      const double qq = dot(as_triple(q), as_triple(q));
      const double pq = dot(as_triple(p), as_triple(q));
      const double f2 = 5.0 / 7 + pq / 2 * (1 / pp + 1 / qq) + 2.0 / 7 * pq * pq / (pp * qq);
      second[{p[0] + q[0], p[1] + q[1], p[2] + q[2]}] += f2 * delta_p * delta_q;
    }
  return second;
}

/// Regresses the even part of two runs with opposite phases on F2 of their odd part.
double slope_on_f2(const Trial& trial, const Universe& universe, Index particles_per_side) {
  constexpr double amplitude = 0.004;  // an rms contrast of 0.023, with which particles stay in their cells
  const Contrast plus = evolve_long_waves(trial, universe, particles_per_side, amplitude);
  const Contrast minus = evolve_long_waves(trial, universe, particles_per_side, -amplitude);
  Contrast odd;
  for (const WaveNumbers& n : waves_up_to(linear_reach)) {
    odd[n] = (plus.at(n) - minus.at(n)) / 2.0;
    odd[opposite(n)] = std::conj(odd[n]);
  }
  Contrast second = second_order_of(odd);
  Values expected;
  Values even;
  for (const auto& [n, delta] : plus) {
    const Complex mean = (delta + minus.at(n)) / 2.0;
    even.insert(even.end(), {mean.real(), mean.imag()});
    expected.insert(expected.end(), {second[n].real(), second[n].imag()});
  }
  return amplitude_of(expected, even);
}

}  // namespace

void check_tsc_stage(Trial& trial) {
  for (const Scene& scene : strong_field_scenes()) {
    const bool large = scene.state.n > 9;
    for (const Gravity gravity : theories) {
      compare_tsc_step(trial, scene, gravity, 2);
      if (!large) compare_tsc_step(trial, scene, gravity, 4);
    }
    if (scene.state.n > 16) continue;
    for (const int order : {1, 2, 4}) {
      compare_flows(trial, scene, MassAssignment::cloud_in_cell, order);
      if (order > 1) compare_flows(trial, scene, tsc, order);
    }
  }
}

void check_second_order_density(Trial& trial) {
  const Universe universe{
      .box_size = 640, .n = 64, .time_step_limit = 0.15, .gravity = Gravity::newton, .mass_assignment = tsc};
  trial.at_most("slope on F2 with TSC, off 1 by", std::abs(slope_on_f2(trial, universe, universe.n) - 1), 0.03);
}

}  // namespace lapse::validation
