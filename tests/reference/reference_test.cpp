// The reference against cases that can be worked out by hand. Meshes have 4 nodes per side unless a test says
// otherwise.

#include "reference/reference.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace lapse::reference {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::Pointwise;

constexpr double pi = std::numbers::pi;
constexpr double rounding = 1e-13;
constexpr Index n = 4;
constexpr double nodes = n * n * n;

double wave(Index i) { return std::cos(2 * pi * static_cast<double>(i) / n); }

/// A reference back end in which 4 pi G = 1, with short ways to load and read it.
class Box {
 public:
  explicit Box(Model model = {}) {
    model.n = n;
    model.four_pi_g = 1;
    backend_ = make_backend(model);
  }

  Backend* operator->() { return backend_.get(); }

  void add(double mu, const std::vector<Particle>& particles) {
    backend_->add_species(mu / nodes, [&](const Subdomain&, const auto& take) { take(particles); });
  }

  /// One particle on each node of the plane x = 0, or of the whole mesh.
  void add_sheet(double mu, const Triple& q, Index planes = 1) {
    std::vector<Particle> particles;
    const auto at = [](Index i) { return static_cast<double>(i) / n; };
    for (Index id = 0; id < planes * n * n; ++id)
      particles.push_back({id, {at(id / n / n), at(id % n), at(id / n % n)}, q});
    add(mu, particles);
  }

  void fill(MetricField field, const std::function<double(Index, Index, Index)>& value) {
    backend_->load_field(field, value);
  }
  void fill(MetricField field, double value) {
    fill(field, [=](Index, Index, Index) { return value; });
  }

  std::vector<double> field(Quantity quantity, int component = 0, double a = 1, Index downgrade = 1) {
    std::vector<double> values;
    backend_->read_field(quantity, a, downgrade, [&](const FieldRows& rows) {
      for (Index i = component; i < std::ssize(rows.values); i += component_count(quantity))
        values.push_back(rows.values[i]);
    });
    return values;
  }

  Particle particle(Index index = 0) {
    Particle found;
    backend_->read_particles(0, false, [&](auto particles, auto) { found = particles[index]; });
    return found;
  }

 private:
  std::unique_ptr<Backend> backend_;
};

constexpr Index node(Index x, Index y, Index z) { return (z * n + y) * n + x; }

auto is(const std::vector<double>& values) { return Pointwise(DoubleNear(rounding), values); }

/// A field that depends on x alone.
auto varies_as(const std::array<double, n>& along_x) {
  std::vector<double> values(n * n * n);
  for (Index i = 0; i < std::ssize(values); ++i) values[i] = along_x[i % n];
  return is(values);
}

TEST(Deposit, SharesMassLinearlyAcrossTheSeam) {
  Box box;
  box.add(8, {{0, {3.75 / n, 0.5 / n, 2.0 / n}, {}}});
  std::vector<double> expected(n * n * n);
  expected[node(3, 0, 2)] = expected[node(3, 1, 2)] = 1;
  expected[node(0, 0, 2)] = expected[node(0, 1, 2)] = 3;
  EXPECT_THAT(box.field(Quantity::rhoN), is(expected));
}

TEST(Deposit, EnergyDensityTakesPhiAtTheNode) {
  Box box;
  box.add(1, {{0, {0.5 / n, 0, 0}, {0, 4, 0}}});
  box.fill(MetricField::phi, [](Index x, Index, Index) { return x == 1 ? 0.1 : 0; });
  // With a = 3: e = 5, f1 = 18.2 and f2 = (165.62 + 5.76) / 5.
  const std::vector<double> rho = box.field(Quantity::T00, 0, 3);
  EXPECT_NEAR(rho[node(0, 0, 0)], 5.0 / 6, rounding);
  EXPECT_NEAR(rho[node(1, 0, 0)], (5 + 1.82 + 0.34276) / 6, rounding);
}

TEST(Deposit, MomentumGoesToTheLinksOfTheOwnCell) {
  Box box;
  box.add(1, {{0, {0.9 / n, 0.25 / n, 0}, {8, 0, 0}}});
  box.fill(MetricField::phi, [](Index x, Index, Index) { return x == 1 ? 0.2 : 0.3; });
  std::vector<double> expected(n * n * n);
  expected[node(0, 0, 0)] = 6 * 1.5;
  expected[node(0, 1, 0)] = 2 * 1.5;
  EXPECT_THAT(box.field(Quantity::p), is(expected));
}

TEST(Deposit, ShearGoesToThePlaquettesOfTheOwnCell) {
  Box box;
  box.add(1, {{0, {0.9 / n, 0.9 / n, 0.25 / n}, {2, 2, 0}}});
  box.fill(MetricField::phi, 0.09);
  // e = 3, so w = (1 + (4 + 1/9) 0.09) / 3.
  std::vector<double> expected(n * n * n);
  expected[node(0, 0, 0)] = 3 * 1.37 / 3;
  expected[node(0, 0, 1)] = 1.37 / 3;
  EXPECT_THAT(box.field(Quantity::Tij, 1), is(expected));
  EXPECT_NEAR(box.field(Quantity::Tij, 0)[node(1, 1, 0)], 0.81 * 1.37, rounding);
}

// A sheet on x = 0 has the modes 1, 2 and 3 at a quarter of its height each, with k^2 = 32, 64 and 32. So
// sheet / k^2 is:
constexpr std::array<double, n> sheet_potential{5.0 / 256, -1.0 / 256, -3.0 / 256, -1.0 / 256};

auto sheet_potential_times(double factor) {
  std::array<double, n> values = sheet_potential;
  for (double& value : values) value *= factor;
  return varies_as(values);
}

TEST(Metric, NewtonianPotentialOfASheet) {
  Box box({.gravity = Gravity::newton});
  box.add_sheet(1, {});
  box->solve_metric({.a = 0.5, .stress = false});
  EXPECT_THAT(box.field(Quantity::phi), sheet_potential_times(-2));
  EXPECT_THAT(box.field(Quantity::psiN, 0, 0.25), sheet_potential_times(-4));
  EXPECT_THROW(box.field(Quantity::hij), std::logic_error);
}

TEST(Metric, ScreeningAddsToKSquared) {
  Box box;
  box.add_sheet(1, {});
  box->solve_screened_phi(1, 32, {});
  EXPECT_NEAR(box.field(Quantity::phi)[0], -(2.0 / 64 + 1.0 / 96) / 4, rounding);
}

TEST(Metric, UniformPhiFollowsTheConstraint) {
  Box box;
  box.add_sheet(1, {}, n);
  box.fill(MetricField::phi, 0.1);
  box.fill(MetricField::chi, 0.02);
  const MetricReport report = box->solve_metric({.a = 1, .hubble = 2, .dtau_old = 0.5, .mean_density = 1});
  // rho = 1.345, and the new phi is 0.1 - (0.345 * 0.82 + 12 * 0.05) / 12.
  EXPECT_NEAR(report.mean_density, 1.345, rounding);
  EXPECT_NEAR(report.mean_phi, 0.026425, rounding);
  EXPECT_THAT(box.field(Quantity::phi), Each(DoubleNear(0.026425, rounding)));
}

TEST(Metric, FirstCycleKeepsPhiAndItsGradientSourcesChi) {
  Box box;
  box.fill(MetricField::phi, [](Index x, Index, Index) { return 0.1 * wave(x); });
  box->solve_metric({});
  // S_xx = 2 (0.4 sin)^2 = 0.16 (1 - cos 2kx), and chi = -S_xx / k^2 with k^2 = 64.
  EXPECT_THAT(box.field(Quantity::phi), varies_as({0.1, 0, -0.1, 0}));
  EXPECT_THAT(box.field(Quantity::chi), varies_as({0.0025, -0.0025, 0.0025, -0.0025}));
}

TEST(Metric, SlidingSheetSourcesChiHAndEllipticB) {
  Box box({.vector_method = VectorMethod::elliptic});
  box.add_sheet(1, {0, 4, 0});
  box->solve_metric({.a = 3});
  const double s_yy = 2.0 / 3 * 16 / 15;
  EXPECT_THAT(box.field(Quantity::chi), sheet_potential_times(s_yy / 2));
  EXPECT_THAT(box.field(Quantity::hij, 3, 3), sheet_potential_times(s_yy));
  EXPECT_THAT(box.field(Quantity::hij, 5, 3), sheet_potential_times(-s_yy));
  EXPECT_THAT(box.field(Quantity::B, 1, 3), sheet_potential_times(4.0 * 4 / 9));
  EXPECT_THAT(box.field(Quantity::B, 0, 3), Each(DoubleNear(0, rounding)));
}

TEST(Metric, ShearDrivesParabolicB) {
  Box box({.gravity = Gravity::newton});
  box.add_sheet(1, {2, 2, 0});
  box.fill(MetricField::b_y, 1);
  box->solve_metric({.a = 1, .dtau_old = 0.25});
  // phi does not vary along y, so S_xy = 8/3 on the sheet. b_y gains -2 dtau D-_x S_xy / k^2.
  const double unit = -2 * 0.25 * (8.0 / 3) * n / 256;
  EXPECT_THAT(box.field(Quantity::B, 1), varies_as({1 + 6 * unit, 1 - 6 * unit, 1 - 2 * unit, 1 + 2 * unit}));
}

TEST(Metric, HIsTransverseAndTraceFreeOnTheMesh) {
  Box box;
  box.add(1, {{0, {0.1, 0.3, 0.7}, {1, -2, 0.5}}, {1, {0.6, 0.95, 0.2}, {0.3, 1, 2}}});
  std::array<std::vector<double>, 6> h;
  for (int c = 0; c < 6; ++c) h[c] = box.field(Quantity::hij_afresh, c);
  const Index at = node(1, 1, 2);
  EXPECT_GT(std::abs(h[1][at]), 1e-5);
  EXPECT_NEAR(h[0][at] + h[3][at] + h[5][at], 0, rounding);
  EXPECT_NEAR(h[0][at + 1] - h[0][at] + h[1][at] - h[1][at - n] + h[2][at] - h[2][at - n * n], 0, rounding);
  EXPECT_NEAR(h[1][at] - h[1][at - 1] + h[3][at + n] - h[3][at] + h[4][at] - h[4][at - n * n], 0, rounding);
}

TEST(Motion, GradientOrdersDifferOnAParabola) {
  for (const auto& [order, gradient] : {std::pair{1, 3.0 * n}, {2, 2.5 * n}}) {
    Box box({.gravity = Gravity::newton, .gradient_order = order});
    box.add(1, {{0, {1.25 / n, 0, 0}, {}}});
    box.fill(MetricField::phi, [](Index x, Index, Index) { return static_cast<double>(x * x); });
    box->move(0, {.a_kick = 0.5, .dtau_kick = 0.1});
    EXPECT_THAT(box.particle().q, is({-0.05 * gradient, 0, 0}));
  }
}

TEST(Motion, RelativisticKick) {
  for (const bool relaxed : {true, false}) {
    Box box;
    box.add(1, {{0, {1.0 / n, 0, 0}, {0, 4, 0}}});
    for (const auto& [field, slope] :
         {std::pair{MetricField::phi, 0.1}, {MetricField::chi, 0.05}, {MetricField::b_y, 0.9}})
      box.fill(field, [s = slope](Index x, Index, Index) { return s * static_cast<double>(x); });
    box->move(0, {.a_kick = 3, .dtau_kick = 1, .relaxed = relaxed});
    // e = 5 and F = 1.64 * 1.036 + 0.256.
    EXPECT_THAT(box.particle().q, is({-5 * (1.95504 * 0.4 - 0.2) - (relaxed ? 4 * 3.6 / 9 : 0), 4, 0}));
  }
}

TEST(Motion, RelativisticDriftWrapsRoundTheBox) {
  for (const bool relaxed : {true, false}) {
    Box box;
    box.add(1, {{0, {0, 0.5, 0}, {0, 4, 0}}});
    box.fill(MetricField::phi, 0.1);
    box.fill(MetricField::chi, 0.036);
    box.fill(MetricField::b_z, -0.9);
    box->move(0, {.a_drift = 3, .dtau_drift = 2, .relaxed = relaxed});
    EXPECT_THAT(box.particle().x, relaxed ? is({0, 0.42, 0.8}) : is({0, 0.1, 0}));
  }
}

TEST(Motion, ATinyStepBackFromZeroStaysInTheBox) {
  Box box({.gravity = Gravity::newton});
  box.add(1, {{0, {}, {-1e-20, 0, 0}}});
  box->move(0, {.dtau_drift = 1});
  EXPECT_EQ(box.particle().x[0], 0);
}

TEST(InitialConditions, ModesActOnTheSelectedParticlesOnly) {
  const Modes cosine = [](Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> row) {
    for (Index i = 0; i < std::ssize(row); ++i) row[i] = nx_begin + i == 1 && ny == 0 && nz == 0 ? 0.005 : 0;
  };
  Box box;
  box.add(1, {{8, {0.125, 0, 0}, {}}, {9, {0.125, 0, 0}, {}}});
  box->displace(0, {8, true}, cosine);
  box->set_momenta(0, {8, false}, cosine, OldMomenta::replaced);
  EXPECT_THAT(box.particle(0).x, is({0.085, 0, 0}));
  EXPECT_THAT(box.particle(0).q, is({0, 0, 0}));
  EXPECT_THAT(box.particle(1).x, is({0.125, 0, 0}));
  EXPECT_THAT(box.particle(1).q, is({0.04, 0, 0}));

  box->set_phi(cosine);
  box->set_momenta_from_phi(0, 3, OldMomenta::replaced);
  EXPECT_THAT(box.particle(0).q, is({0.12, 0, 0}));
  box->read_particles(0, true, [](auto, auto potentials) {
    EXPECT_NEAR(potentials[1].phi, 0.005, rounding);
    EXPECT_THAT(potentials[1].gradient, is({-0.04, 0, 0}));
  });
}

TEST(Output, DowngradeTakesMeansOfCubes) {
  Box box;
  box.fill(MetricField::chi, [](Index x, Index y, Index z) { return static_cast<double>(x + 10 * y + 100 * z); });
  EXPECT_THAT(box.field(Quantity::chi, 0, 1, 2), is({55.5, 57.5, 75.5, 77.5, 255.5, 257.5, 275.5, 277.5}));
}

// With 3 bins, the first holds the 6 modes with |n| = 1. A coefficient c there has the power 4 pi c^2.
TEST(Output, SpectrumOfACosine) {
  Box box;
  box.fill(MetricField::phi, [](Index x, Index y, Index) { return wave(x) + 2 * wave(y); });
  const std::vector<BinSums> bins = box->spectrum(Quantity::phi, 1, 3).sums();
  EXPECT_EQ(bins[0].count, 6);
  EXPECT_EQ(bins[0].count + bins[1].count + bins[2].count, nodes - 2);
  EXPECT_NEAR(bins[0].power, 4 * pi * (2 * 0.25 + 2 * 1), rounding);
  EXPECT_NEAR(bins[1].power + bins[2].power, 0, rounding);
}

TEST(Output, SpectraDivideDensitiesByTheWindowAndSumNineComponents) {
  Box box;
  box.add_sheet(4, {2, 2, 0});
  EXPECT_NEAR(box->spectrum(Quantity::rhoN, 1, 3).sums()[0].power, 2 * 4 * pi / (8 / (pi * pi)), rounding);
  EXPECT_NEAR(box->spectrum(Quantity::Tij, 1, 3).sums()[0].power, 2 * 4 * pi * 4 * 16 / 9, 10 * rounding);
}

TEST(Making, RefusesWhatItCannotDo) {
  EXPECT_THROW(make_backend({.n = 3}), std::invalid_argument);
  EXPECT_THROW(make_backend({.n = 4, .gradient_order = 3}), std::invalid_argument);
  EXPECT_THROW(Box().add(1, {{0, {std::nan(""), 0, 0}, {}}}), std::invalid_argument);
}

}  // namespace
}  // namespace lapse::reference
