#include "common/cosmology/background.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "common/core/numerics.hpp"

namespace lapse {
namespace {

constexpr double hubble_distance = 2997.92458;  // a box of this size has H0 = 1
const Cosmology lambda_cdm{.cdm = 0.31204608, .photons = 9.166814e-5};

TEST(Background, MatterAloneGrowsAsTimeSquared) {
  const Background background({}, hubble_distance);
  EXPECT_DOUBLE_EQ(background.four_pi_g(), 1.5);
  EXPECT_DOUBLE_EQ(background.hubble(0.25), 2);
  EXPECT_NEAR(background.conformal_time(0.25), 1, 1e-14);
}

TEST(Background, MatterAndRadiationFollowTheirClosedForm) {
  for (const double radiation : {1e-12, 1e-4, 0.3}) {
    const double matter = 1 - radiation;
    const Background background({.cdm = matter, .massless_neutrinos = radiation}, hubble_distance);
    for (const double a : {1e-9, 1e-2, 1.0}) {
      const double expected = 2 * a / (std::sqrt(radiation + matter * a) + std::sqrt(radiation));
      EXPECT_NEAR(background.conformal_time(a) / expected, 1, 1e-12) << radiation << ", " << a;
    }
  }
}

TEST(Background, StartsWhereGevolutionDoes) {
  const Background background(lambda_cdm, 320);
  EXPECT_NEAR(background.hubble(1.0 / 101), 0.6080634, 1e-7);
  EXPECT_NEAR(background.conformal_time(1.0 / 101), 2.811825, 1e-6);
}

TEST(Background, ReachesTheFutureHorizonOfLambda) {
  // The integral of da / sqrt(m a + l a^4) from 0 to infinity is B(1/6, 1/3) / (3 m^(1/3) l^(1/6)).
  const Background background({.cdm = 0.3}, hubble_distance);
  const double horizon = std::beta(1.0 / 6, 1.0 / 3) / (3 * std::cbrt(0.3) * std::pow(0.7, 1.0 / 6));
  constexpr double a = 1e6;
  EXPECT_NEAR(background.conformal_time(a) + 1 / (a * std::sqrt(0.7)), horizon, 1e-12);
}

TEST(Background, ShortIntervalsKeepTheirDigits) {
  const Background background(lambda_cdm, 320);
  constexpr double da = 0x1p-48;
  EXPECT_NEAR(background.conformal_interval(0.5, 0.5 + da) * 0.5 * background.hubble(0.5) / da, 1, 1e-13);
  EXPECT_NEAR(background.conformal_interval(0.7, 0.2), -background.conformal_interval(0.2, 0.7), 1e-13);
  EXPECT_EQ(background.conformal_interval(0.5, 0.5), 0);
}

TEST(Background, OneStepErrsAtFifthOrder) {
  const Background background({}, hubble_distance);  // a = tau^2 / 4
  const auto error = [&](double dtau) { return background.advance(0.25, dtau) - (1 + dtau) * (1 + dtau) / 4; };
  EXPECT_NEAR(std::log2(error(0.02) / error(0.01)), 5, 0.1);
}

Cosmology with_neutrinos() {
  const double photons = 4.48147e-7 * std::pow(2.7255, 4) / (0.7 * 0.7);
  return {.h = 0.7, .cdm = 0.3, .photons = photons, .non_cold = {{.mass = 0.1, .density = 0.1 / (93.14 * 0.7 * 0.7)}}};
}

TEST(Background, NeutrinosTurnFromRadiationIntoMatter) {
  const Background background(with_neutrinos(), hubble_distance);
  const double rest_mass = background.cosmology().non_cold[0].density;
  const double unit = 8.61733e-5 * 0.71611 * 2.7255 / 0.1;
  EXPECT_NEAR(background.thermal_momentum(0) / unit, 1, 1e-12);
  for (const double a : {1e-9, 1e-3, 1e-2, 1.0}) {
    const auto energy = [&](double y) { return y * y * std::hypot(1, unit * y / a) / (std::exp(y) + 1); };
    const double density = background.non_cold_density(0, a);
    EXPECT_NEAR(density / (rest_mass * integrate(energy, 0, 60) / 1.803085354739), 1, 3e-9) << a;
    // Energy conservation: d(a^3 rho) / d ln a = -3 a^3 P.
    const double change = background.non_cold_density(0, a * 1.0001) - background.non_cold_density(0, a * 0.9999);
    EXPECT_NEAR(change / 2e-4 / density, -3 * background.non_cold_pressure(0, a) / density, 1e-7) << a;
  }
  // 93.14 eV is rounded, and 7/8 is the ratio of fermions to bosons.
  const double as_radiation = 7.0 / 8 * std::pow(0.71611, 4) * background.cosmology().photons;
  EXPECT_NEAR(1e-9 * background.non_cold_density(0, 1e-9) / as_radiation, 1, 1e-4);
  EXPECT_NEAR(background.hubble(1), 1, 1e-7);
}

TEST(Background, AFluidConservesEnergy) {
  for (const Fluid fluid : {Fluid{0.7, -0.9, 0}, Fluid{0.7, -1, 0.4}, Fluid{0.7, -0.8, -0.7}}) {
    const Background background({.cdm = 0.3, .fluid = fluid}, hubble_distance);
    const auto slope = [&](double a) { return 3 * (fluid.w0 + fluid.wa * (1 - a)) / a; };
    const double density = 0.3 + 0.7 * std::exp(integrate(slope, 0.4, 1));
    EXPECT_NEAR(background.hubble(0.4), std::sqrt(density / 0.4), 1e-13);
    EXPECT_NEAR(background.advance(0.4, background.conformal_interval(0.4, 0.401)), 0.401, 1e-13);
    EXPECT_GT(background.conformal_time(1), 0);
  }
}

TEST(Background, TakesTheExpansionRateOfATable) {
  const Background other(lambda_cdm, 320);
  const Cosmology near{.cdm = 0.312, .photons = 9.16e-5};
  std::vector<double> a;
  std::vector<double> rates;
  for (int i = -1600; i <= 0; ++i) {
    a.push_back(std::exp(0.02 * i));
    rates.push_back(other.hubble(a.back()) / a.back() * near.h / 320);
  }
  const Background background(near, 320, a, rates);
  EXPECT_NEAR(background.hubble(0.0123) / other.hubble(0.0123), 1, 1e-12);
  EXPECT_NEAR(background.conformal_time(0.7) / other.conformal_time(0.7), 1, 1e-9);
  EXPECT_NEAR(background.conformal_interval(0.99, 1.05) / other.conformal_interval(0.99, 1.05), 1, 1e-5);
}

TEST(Spline, HasNaturalEnds) {
  // Through these points the natural spline is 3x/2 - x^3/2 on the first interval.
  const Spline spline(std::array{0.0, 1.0, 2.0}, std::array{0.0, 1.0, 0.0});
  EXPECT_DOUBLE_EQ(spline(0.5), 0.6875);
}

TEST(Numerics, FailuresThrowInsteadOfAborting) {
  const std::array rising{0.0, 1.0, 2.0};
  EXPECT_THROW(static_cast<void>(Spline(rising, rising)(2.5)), std::runtime_error);
  EXPECT_THROW(Spline(std::array{0.0, 2.0, 1.0}, rising), std::runtime_error);
  EXPECT_THROW(Spline(std::array{0.0, 1.0}, std::array{0.0, 1.0}), std::invalid_argument);
  EXPECT_THROW(integrate([](double x) { return 1 / x; }, 0, 1), std::runtime_error);
}

}  // namespace
}  // namespace lapse
