#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <set>

#include "common/core/errors.hpp"
#include "common/initial/lattice.hpp"
#include "common/initial/lpt/particles.hpp"

namespace lapse {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

void expect_power_law(const Growing& factor, double value, double rate) {
  EXPECT_NEAR(factor.value / value, 1, 1e-8);
  EXPECT_NEAR(factor.momentum / (rate * value), 1, 1e-8);
}

TEST(Growth, FollowsThePowerLawsOfMatterAlone) {
  const Background background({}, 100);
  const Growth growth(background, 0.02, 1);
  for (const double a : {0.02, 0.0201, 0.37, 1.0}) {
    const GrowthFactors factors = growth.at(a);
    const double d = a / 0.02;
    const double rate = a * background.hubble(a);
    expect_power_law(factors.first, d, rate);
    expect_power_law(factors.second, -3 * d * d / 7, 2 * rate);
    expect_power_law(factors.cubic, d * d * d / 3, 3 * rate);
    expect_power_law(factors.mixed, -10 * d * d * d / 21, 3 * rate);
    expect_power_law(factors.transverse, d * d * d / 7, 3 * rate);
    EXPECT_NEAR(growth.scale_factor(d) / a, 1, 1e-8);
  }
}

TEST(Growth, IsMeszarosSolutionWithRadiation) {
  const Background background({.cdm = 0.99, .photons = 0.01}, 100);
  const Growth growth(background, 0.005, 1);
  const auto solution = [](double a) { return 1 + 1.5 * 99 * a; };
  for (const double a : {0.005, 0.05, 1.0}) {
    expect_power_law(growth.at(a).first, solution(a) / solution(0.005),
                     a * background.hubble(a) * (1 - 1 / solution(a)));
  }
}

TEST(Growth, IsHeathsIntegralWithLambda) {
  const Background background({.cdm = 0.25, .baryons = 0.05}, 100);
  const auto solution = [&](double a) {
    return background.hubble(a) / a * integrate([&](double s) { return std::pow(background.hubble(s), -3); }, 0, a);
  };
  const Growth growth(background, 0.1, 3);
  for (const double a : {0.5, 1.0, 3.0}) EXPECT_NEAR(growth.at(a).first.value * solution(0.1) / solution(a), 1, 1e-8);
}

/// In order of ID.
std::vector<Triple> sites_of_basic_generator(const ParticleTemplate& points, Index tiling) {
  const Lattice lattice(points, tiling, 4);
  std::vector<Triple> sites(lattice.count());
  lattice.emit({0, 4, 0, 4}, [&](std::span<const Particle> piece) {
    for (const Particle& particle : piece) sites.at(particle.id) = particle.x;
  });
  return sites;
}

TEST(Crystal, RefusesOtherPatterns) {
  ParticleTemplate points = load_template("sc1_crystal.dat");
  points[5][1] += 1e-3;
  EXPECT_THROW(Crystal(points, 2), BadInput);
  points[5] = points[6];
  EXPECT_THROW(Crystal(points, 2), BadInput);
  points.resize(5);
  EXPECT_THROW(Crystal(points, 2), BadInput);
  EXPECT_THROW(Crystal({{0, 0, 0}}, 1'000'000), BadInput);
}

constexpr double wave_x = 0.3;
constexpr double wave_z = 0.2;

/// delta = wave_x cos X + wave_z cos Z, with X = 2 pi x and Z = 2 pi z.
void crossed_waves(Index /*nx_begin*/, Index ny, Index nz, std::span<std::complex<double>> row) {
  std::ranges::fill(row, 0.0);
  if (ny == 0 && nz == 0) row[1] = wave_x / 2;
  if (ny == 0 && std::abs(nz) == 1) row[0] = wave_z / 2;
}

/// Along the first of two crossed waves with amplitudes a, b and phases u, v, by the formulae of sources.hpp:
/// S2 = a b cos u cos v, Sa = 0, Sb = S2 (a cos u + b cos v) / 4, and Sc lies along the third axis.
double crossed_term(double a, double u, double b, double v, const std::array<double, 4>& factors) {
  using std::cos, std::sin;
  const double first = -a * sin(u);
  const double second = a * b * sin(u) * cos(v) / 2;
  const double mixed = a * b / 8 * (0.4 * a * sin(2 * u) * cos(v) + b * sin(u) * (1 + 0.2 * cos(2 * v)));
  const double transverse = a * b / 20 * (2 * b * sin(u) * cos(2 * v) - a * sin(2 * u) * cos(v));
  return (factors[0] * first + factors[1] * second + factors[2] * mixed + factors[3] * transverse) / two_pi;
}

class CrossedWaves : public testing::TestWithParam<std::tuple<const char*, int, Precision>> {};

TEST_P(CrossedWaves, MoveEachParticleOfTheBasicGeneratorAsTheoryHasIt) {
  const auto [name, order, precision] = GetParam();
  const ParticleTemplate points = load_template(name);
  const std::vector<Triple> sites = sites_of_basic_generator(points, 3);
  const GrowthFactors factors{{1, -1}, {-0.4, 0.7}, {0.3, 0.9}, {-0.5, 1.3}, {0.15, -0.6}};
  const double third = order == 3 ? 1 : 0;
  const auto expected = [&](const Triple& site, double Growing::*part) {
    const std::array weights{factors.first.*part, factors.second.*part, third * factors.mixed.*part,
                             third * factors.transverse.*part};
    return Triple{crossed_term(wave_x, two_pi * site[0], wave_z, two_pi * site[2], weights), 0,
                  crossed_term(wave_z, two_pi * site[2], wave_x, two_pi * site[0], weights)};
  };

  const ParticleFeed feed = lpt::perturbed_particles(
      Crystal(points, 3), {order, 1, crossed_waves, crossed_waves, factors}, self_comm(), precision);
  std::set<Index> ids;
  double error = 0;
  for (auto piece = feed(); !piece.empty(); piece = feed()) {
    for (const Particle& particle : piece) {
      EXPECT_TRUE(ids.insert(particle.id).second);
      const Triple& site = sites.at(particle.id);
      const Triple shift = expected(site, &Growing::value);
      const Triple momentum = expected(site, &Growing::momentum);
      for (int i = 0; i < 3; ++i) {
        EXPECT_TRUE(particle.x[i] >= 0 && particle.x[i] < 1);
        error +=
            std::abs(std::remainder(particle.x[i] - site[i] - shift[i], 1)) + std::abs(particle.q[i] - momentum[i]);
      }
    }
  }
  EXPECT_EQ(ids.size(), sites.size());
  EXPECT_LT(error / static_cast<double>(sites.size()), precision == Precision::float32 ? 2e-8 : 1e-15);
}

INSTANTIATE_TEST_SUITE_P(Crystals, CrossedWaves,
                         testing::Values(std::tuple{"sc0_crystal.dat", 2, Precision::float64},
                                         std::tuple{"sc1_crystal.dat", 3, Precision::float32},
                                         std::tuple{"bcc_crystal.dat", 3, Precision::float64},
                                         std::tuple{"fcc_crystal.dat", 3, Precision::float64}),
                         [](const auto& test) { return std::string(std::get<0>(test.param), 3); });

}  // namespace
}  // namespace lapse
