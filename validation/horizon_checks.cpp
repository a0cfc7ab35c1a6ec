// A linear wave beyond the horizon, where GR and Newton part.
#include <fmt/format.h>

#include "validation/checks.hpp"
#include "validation/theory.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

constexpr Index n = 8;
constexpr PlaneWave wave{.axis = 1, .wave = 1, .phi = 3e-4};

/// Amplitudes at a = 1, over that of the initial phi.
struct Amplitudes {
  Sample phi;
  Sample delta;
};

/// `k_over_hubble` is at a = 1.
Amplitudes follow_wave(const Trial& trial, const Cosmology& cosmology, double k_over_hubble, double time_step_limit,
                       Scheme scheme = Scheme::accurate) {
  const Universe universe{.cosmology = cosmology,
                          .box_size = hubble_distance * mesh_wavenumber(wave.wave, n) / k_over_hubble,
                          .n = n,
                          .time_step_limit = time_step_limit,
                          .gradient_order = 1,
                          .scheme = scheme,
                          .metric_interval = 0};
  const auto backend = trial.make(universe.model());
  load(*backend, relativistic_growing_mode(universe, {wave}));
  evolve(*backend, universe.schedule());
  const Values pattern = sample(n, [](const Triple& x) { return wave.phi * wave.at(x); });
  const auto amplitude = [&](Quantity quantity) {
    return amplitude_of(pattern, gather_field(*backend, n, quantity, 1));
  };
  return {{universe.step(), amplitude(Quantity::phi)},
          {universe.step(), amplitude(Quantity::T00) / cosmology.matter()}};
}

}  // namespace

void check_horizon(Trial& trial) {
  for (const double k_over_hubble : {0.3, 3.0}) {
    const Amplitudes today = follow_wave(trial, matter_only, k_over_hubble, 0.04);
    const double delta = -2 - 2 * squared(k_over_hubble) / 3;
    const std::string name = fmt::format("k / H = {} today", k_over_hubble);
    trial.at_most(name + ": change of phi, step 0.04", std::abs(today.phi.value - 1), 1.5e-3);
    trial.at_most(name + ": delta, step 0.04", std::abs(today.delta.value / delta - 1), 1.5e-3);
  }
}

void check_lambda(Trial& trial) {
  const double a = Universe{}.a_initial;
  const double decay = growing_mode(matter_and_lambda, 1).d / (growing_mode(matter_and_lambda, a).d / a);
  const auto error_with = [&](double time_step_limit, Scheme scheme) {
    const Sample phi = follow_wave(trial, matter_and_lambda, 0.3, time_step_limit, scheme).phi;
    return Sample{phi.h, phi.value / decay - 1};
  };
  trial.at_most("phi against D / a, step 0.04", std::abs(error_with(0.04, Scheme::accurate).value), 1.5e-3);
  trial.at_most("its order in the step, off 2 by",
                std::abs(order_of(error_with(0.16, Scheme::accurate), error_with(0.08, Scheme::accurate)) - 2), 0.2);

  const Sample coarse = error_with(0.04, Scheme::gevolution);
  const Sample fine = error_with(0.02, Scheme::gevolution);
  trial.at_most("gevolution's scheme: step 0.04", std::abs(coarse.value), 0.02);
  trial.at_most("gevolution's scheme: order, off 1 by", std::abs(order_of(coarse, fine) - 1), 0.15);
  trial.at_most("gevolution's scheme: zero step", std::abs(extrapolated(coarse, fine, 1)), 3e-3);
}

}  // namespace lapse::validation
