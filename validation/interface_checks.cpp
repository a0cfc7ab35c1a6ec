// What a back end promises apart from physics: it gives back what it was given, and reports what is not finite.

#include <limits>

#include "validation/checks.hpp"
#include "validation/scenes.hpp"

namespace lapse::validation {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

std::unique_ptr<Backend> loaded(const Trial& trial, const Scene& scene) {
  auto backend = trial.make({.n = scene.state.n, .four_pi_g = scene.four_pi_g});
  load(*backend, scene.state);
  return backend;
}

/// How many ranks saw something else than they should.
double dissenters(const Backend& backend, bool as_expected) {
  Values count{as_expected ? 0.0 : 1.0};
  backend.comm().sum(count);
  return count[0];
}

void expect_named(Trial& trial, const Scene& scene, const std::optional<std::string>& field) {
  const auto backend = loaded(trial, scene);
  const bool named = backend->solve_metric(scene.step).non_finite == field;
  trial.at_most("ranks that misreport " + field.value_or("a finite metric"), dissenters(*backend, named), 0);
}

void expect_move_stopped(Trial& trial, const Scene& scene, const std::string& what, const Move& move) {
  const auto backend = loaded(trial, scene);
  trial.at_most("ranks that misreport " + what, dissenters(*backend, !backend->move(0, move).finite), 0);
}

}  // namespace

void check_loading(Trial& trial) {
  for (const Scene& scene : strong_field_scenes()) {
    const State& given = scene.state;
    const State held = gather_state(*loaded(trial, scene), given);
    for (std::size_t s = 0; s < given.species.size(); ++s) {
      const auto& got = held.species[s].particles;
      const auto& expected = given.species[s].particles;
      trial.at_most("IDs and positions", largest_magnitude(separations(got, expected)), 0, scene.name);
      trial.at_most("momenta", relative_error(momenta(got), momenta(expected)), 0, scene.name);
    }
    for (std::size_t f = 0; f < given.metric.size(); ++f)
      trial.at_most("metric", relative_error(held.metric[f], given.metric[f]), trial.rounding(), scene.name);
  }
}

void check_non_finite(Trial& trial) {
  const Scene sound = strong_field_scenes().front();
  const auto with_nan_in = [&](MetricField field) {
    Scene scene = sound;
    scene.state[field].back() = not_a_number;
    return scene;
  };
  expect_named(trial, sound, std::nullopt);
  expect_named(trial, with_nan_in(MetricField::phi), "phi");
  expect_named(trial, with_nan_in(MetricField::b_y), "B");

  // The first cycle keeps phi, so a bad momentum shows first in chi.
  Scene bad_momentum = sound;
  bad_momentum.step.dtau_old = 0;
  bad_momentum.state.species[0].particles.back().q[1] = not_a_number;
  expect_named(trial, bad_momentum, "chi");

  expect_move_stopped(trial, with_nan_in(MetricField::phi), "a kick", {.dtau_kick = 0.1});
  expect_move_stopped(trial, with_nan_in(MetricField::chi), "a drift", {.dtau_drift = 0.1});
}

}  // namespace lapse::validation
