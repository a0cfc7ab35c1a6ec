#include "common/stepping/bullfrog.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "common/core/errors.hpp"
#include "common/cosmology/growth.hpp"
#include "reference/reference.hpp"

namespace lapse {
namespace {

constexpr double pi = std::numbers::pi;
constexpr double a_start = 0.05;

const Background& matter_alone() {
  static const Background background({}, 100);
  return background;
}

const Background& with_lambda() {
  static const Background background({.cdm = 0.3}, 100);
  return background;
}

Settings newtonian(Index steps) {
  Settings settings;
  settings.species.resize(1);
  settings.gravity = Gravity::newton;
  settings.initial_redshift = 1 / a_start - 1;
  settings.bullfrog_steps = steps;
  return settings;
}

/// The edge of a uniform sphere, in units of its unperturbed radius.
struct Sphere {
  double r = 1;
  double q = 0;
};

Sphere evolve(Sphere sphere, const Background& background, Index steps, const std::vector<double>& redshifts = {0}) {
  const BullFrog integrator(newtonian(steps), background, redshifts);
  for (const Move& move : integrator.moves()) {
    const double contrast = std::pow(sphere.r, -3) - 1;
    const double gradient =
        background.four_pi_g() * background.cosmology().cold() / move.a_kick * contrast * sphere.r / 3;
    sphere.q = move.momentum_scale * sphere.q - move.dtau_kick * move.a_kick * gradient;
    sphere.r += move.dtau_drift * sphere.q / move.a_drift;
  }
  return sphere;
}

/// The exact solution for matter alone, where the linear contrast is 3/5 (3/4 (theta - sin theta))^(2/3).
Sphere cycloid(double contrast_today, double a) {
  const double time = std::pow(contrast_today * a / 0.6, 1.5) / 0.75;
  double theta = std::cbrt(6 * time);
  for (int i = 0; i < 20; ++i) theta -= (theta - std::sin(theta) - time) / (1 - std::cos(theta));
  const double r = 0.3 * (1 - std::cos(theta)) / (contrast_today * a);
  const double slope = 1.5 * time * std::sin(theta) / std::pow(1 - std::cos(theta), 2) - 1;  // d ln r / d ln a
  return {r, a * matter_alone().hubble(a) * r * slope};
}

TEST(BullFrog, HasThePublishedCoefficientsForMatterAlone) {
  const BullFrog integrator(newtonian(5), matter_alone(), {0});
  const std::vector<Cycle> cycles = integrator.cycles();
  ASSERT_EQ(cycles.size(), 7);
  const double length = (1 - a_start) / 5;
  for (int step = 0; step < 5; ++step) {
    const double m = a_start / length + step;
    const double alpha = (4 * m * (4 * m + 1) - 5) / (4 * m * (4 * m + 7) + 7);
    EXPECT_NEAR(cycles[step + 1].a, (m + 0.5) * length, 1e-9);
    EXPECT_NEAR(integrator.moves()[step + 1].momentum_scale / std::pow(1 + 1 / m, 1.5), alpha, 1e-8);
  }
}

TEST(BullFrog, OneStepCollapsesASphereRightToSecondOrder) {
  const auto error = [](double contrast) {
    return evolve(cycloid(contrast, a_start), matter_alone(), 1).r - cycloid(contrast, 1).r;
  };
  EXPECT_NEAR(std::log2(error(0.04) / error(0.02)), 3, 0.05);
}

TEST(BullFrog, OneStepGivesTheSecondOrderMomentumWithLambda) {
  const Growth growth(with_lambda(), a_start, 1);
  const auto theory = [&](double contrast, double a) {
    const GrowthFactors factors = growth.at(a);
    const auto shift = [&](double Growing::*part) {
      return factors.second.*part * contrast * contrast / 9 - factors.first.*part * contrast / 3;
    };
    return Sphere{1 + shift(&Growing::value), shift(&Growing::momentum)};
  };
  const auto error = [&](double contrast) {
    return evolve(theory(contrast, a_start), with_lambda(), 1).q - theory(contrast, 1).q;
  };
  EXPECT_NEAR(std::log2(error(0.002) / error(0.001)), 3, 0.05);
}

TEST(BullFrog, ConvergesAtSecondOrderWhateverTheOutputs) {
  for (const std::vector<double>& redshifts : {std::vector{0.0}, std::vector{3.0, 0.7, 0.0}}) {
    const auto error = [&](Index steps) {
      const Sphere found = evolve(cycloid(1, a_start), matter_alone(), steps, redshifts);
      return std::hypot(found.r / cycloid(1, 1).r - 1, found.q / cycloid(1, 1).q - 1);
    };
    EXPECT_NEAR(std::log2(error(128) / error(256)), 2, 0.1);
    EXPECT_LT(error(10), 0.01);
  }
}

/// The largest error of a displacement or momentum, over its amplitude, in a wave whose contrast reaches 1.
double plane_wave_error(Index n) {
  const Background& background = with_lambda();
  const Growth growth(background, a_start, 1);
  const double amplitude = 0.5 / (2 * pi * growth.at(1).first.value);
  const Index along = 16 * n;  // enough sheets of particles that only the mesh's error is left
  const auto exact = [&](Index id, const Growing& first) {
    const Index sheet = id % along;
    const Index line = id / along;
    const Index plane = line / n;
    const double x = (static_cast<double>(sheet) + 0.5) / static_cast<double>(along);
    const double shift = -amplitude * std::sin(2 * pi * x);
    return Particle{id,
                    {x + first.value * shift, static_cast<double>(line % n) / static_cast<double>(n),
                     static_cast<double>(plane) / static_cast<double>(n)},
                    {first.momentum * shift, 0, 0}};
  };
  std::vector<Particle> particles;
  const Growing start = growth.at(a_start).first;
  for (Index id = 0; id < along * n * n; ++id) particles.push_back(exact(id, start));

  const auto backend =
      reference::make_backend({.n = n, .four_pi_g = background.four_pi_g(), .gravity = Gravity::newton});
  backend->add_species(0.3 / static_cast<double>(particles.size()),
                       [&](const Subdomain&, const auto& sink) { sink(particles); });
  const BullFrog integrator(newtonian(1), background, {0});
  SpeciesMotion motion;
  for (const Cycle& cycle : integrator.cycles()) {
    backend->solve_metric({.a = cycle.a, .hubble = cycle.hubble, .mean_density = 0.3, .stress = false});
    integrator.move(*backend, cycle, 0, motion);
  }
  const Growing today = growth.at(1).first;
  double error = 0;
  backend->read_particles(0, false, [&](std::span<const Particle> piece, auto) {
    for (const Particle& found : piece) {
      const Particle wanted = exact(found.id, today);
      error = std::max({error, std::abs(found.x[0] - wanted.x[0]) / today.value,
                        std::abs(found.q[0] - wanted.q[0]) / today.momentum});
    }
  });
  return error / amplitude;
}

TEST(BullFrog, OneStepMovesAPlaneWaveExactlyButForTheMesh) {
  const double coarse = plane_wave_error(10);
  const double fine = plane_wave_error(20);
  EXPECT_LT(fine, 2 * std::pow(2 * pi / 20, 2));
  EXPECT_NEAR(std::log2(coarse / fine), 2, 0.3);
}

TEST(BullFrog, LandsOnEachOutputWithNoLongerSteps) {
  const std::vector<Cycle> cycles = BullFrog(newtonian(4), matter_alone(), {19, 9, 9, 0.25, 0}).cycles();
  std::vector<double> synchronous;
  for (const Cycle& cycle : cycles) {
    if (cycle.dtau_old == 0) synchronous.push_back(cycle.a);
    EXPECT_NEAR(cycle.tau / matter_alone().conformal_time(cycle.a), 1, 1e-12);
  }
  EXPECT_THAT(synchronous, testing::ElementsAre(1 / 20.0, 1 / 10.0, 1 / 1.25, 1));
  EXPECT_EQ(cycles.size() - synchronous.size(), 1 + 3 + 1);
  EXPECT_EQ(BullFrog(newtonian(4), matter_alone(), {19}).cycles().size(), 1);
  EXPECT_EQ(BullFrog(newtonian(4), matter_alone(), {}).cycles().size(), 1);
}

TEST(BullFrog, RefusesWhatItDoesNotCoverWithTheReason) {
  const auto expect_refusal = [](const char* reason, const auto& change) {
    Settings settings = newtonian(10);
    change(settings);
    EXPECT_THAT([&] { BullFrog(settings, matter_alone(), {0}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(reason)));
  };
  expect_refusal("gravity theory = Newton", [](Settings& s) { s.gravity = Gravity::general_relativity; });
  expect_refusal("non-cold species", [](Settings& s) { s.cosmology.non_cold.resize(1); });
  expect_refusal("linear species", [](Settings& s) { s.linear.fluid = true; });
  expect_refusal("sampled baryons", [](Settings& s) { s.species.resize(2); });
  expect_refusal("light cones", [](Settings& s) { s.output.cones.resize(1); });
  expect_refusal("lagging momenta", [](Settings& s) { s.initial.restart.dtau = 0.1; });
  expect_refusal("tensor evolution", [](Settings& s) { s.tensor_evolution = true; });
  expect_refusal("parabolic B", [](Settings& s) {
    s.output.spectra = {Output::B};
    s.output.spectrum_redshifts = {0};
  });
}

}  // namespace
}  // namespace lapse
