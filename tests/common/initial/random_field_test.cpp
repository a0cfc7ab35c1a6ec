#include "common/linear/random_field.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <set>
#include <vector>

#include "common/initial/potential_modes.hpp"
#include "common/initial/thermal_momenta.hpp"
#include "common/linear/random_stream.hpp"

namespace lapse {
namespace {

using Complex = std::complex<double>;
using Words = std::vector<std::uint32_t>;

Words words(Index seed, std::uint64_t position, std::size_t count) {
  RandomStream stream(seed, position);
  Words result(count);
  for (auto& word : result) word = stream.next();
  return result;
}

Complex deviate(const RandomField& field, Index nx, Index ny, Index nz) {
  Complex value;
  field.fill(nx, ny, nz, {&value, 1});
  return value;
}

Complex mode(const Modes& modes, Index nx, Index ny, Index nz) {
  Complex value = 99;
  modes(nx, ny, nz, {&value, 1});
  return value;
}

Modes unit_modes(const LiveModes& live) {
  return potential_modes(
      {42}, live, [](double) { return 1.0; }, Window::none, DisplacementResponse(live.n));
}

TEST(RandomStream, GivesGevolutionsWords) {
  EXPECT_EQ(words(42, 0, 10), (Words{0xd09f4178, 0x44b6fc8d, 0x6ae9eb0d, 0x6cb515bb, 0xace00fd5, 0x34e82a20, 0x7624453a,
                                     0x4f11d4b7, 0xcb217af9, 0xfcb24c22}));
  EXPECT_EQ(words(42, 7, 2), (Words{0x4f11d4b7, 0xcb217af9}));
  EXPECT_EQ(words(42, 1ULL << 16, 2), (Words{0x6f66a9be, 0x39d00132}));
  EXPECT_EQ(words(42, 1ULL << 32, 2), (Words{0x540f8e42, 0x37cf0de8}));
  EXPECT_EQ(words(42, 1ULL << 48, 2), (Words{0x5bcb9e3d, 0x7d4ca092}));
  EXPECT_EQ(words(-1, 0, 2), words(0xFFFFFFFF, 0, 2));
  EXPECT_EQ(uniform_deviate(0xFFFFFFFF), 1);
}

TEST(RandomField, GivesGevolutionsDeviates) {
  const RandomField field{42};
  EXPECT_LT(std::abs(deviate(field, 1, 0, 0) - Complex(-0.073868, 0.635492)), 1e-6);
  EXPECT_LT(std::abs(deviate(field, 1, 2, 3) - Complex(-2.040867, -0.679734)), 1e-6);
  EXPECT_LT(std::abs(deviate(field, 2, -1, 1) - Complex(-0.699428, 0.270974)), 1e-6);
  EXPECT_LT(std::abs(deviate(field, 3, -2, -1) - Complex(0.290199, -0.343391)), 1e-6);
  EXPECT_LT(std::abs(deviate(field, 0, 0, -1) - Complex(0.298019, -1.462347)), 1e-6);
  const Complex hermitian_part = (Complex(0.195151, 1.275146) + std::conj(Complex(-1.104853, 0.607354))) / 2.0;
  EXPECT_LT(std::abs(deviate(field, 0, 1, 0) - hermitian_part), 1e-6);
}

// The words and deviates are from a separate implementation in Python.
TEST(RandomField, AZeroWordShiftsTheRestOfItsRow) {
  const RandomField field{14501619};
  ASSERT_EQ(words(field.seed, (6ULL << 32) + 3, 3), (Words{0xe31eef2a, 0, 0xad1e0cae}));
  EXPECT_LT(std::abs(deviate(field, 1, 0, 6) - Complex(0.8155673538, -0.6993054825)), 1e-9);
  EXPECT_LT(std::abs(deviate(field, 2, 0, 6) - Complex(0.7795745325, 0.4179457457)), 1e-9);
  EXPECT_LT(std::abs(deviate(field, 3, 0, 6) - Complex(1.7078545198, -0.4431991707)), 1e-9);
}

TEST(RandomField, FixedAmplitudesKeepThePhases) {
  const Complex free(-2.040867, -0.679734);
  EXPECT_LT(std::abs(deviate({42, true}, 1, 2, 3) - std::numbers::sqrt2 * free / std::abs(free)), 1e-6);
}

TEST(RandomField, InvertedPhasesChangeEverySign) {
  for (const Index nx : {0, 2})
    EXPECT_EQ(deviate({.seed = 42, .inverted = true}, nx, -1, 3), -deviate({42}, nx, -1, 3));
}

TEST(RandomField, TheIsotropicFieldHasFullAndIndependentModesInThePlane) {
  const RandomField field{.seed = 42, .fixed_amplitudes = true, .isotropic = true};
  std::set<double> phases;
  for (Index i = 0; i < Index{9} * 9; ++i) {
    const Index ny = i % 9 - 4;
    const Index nz = i / 9 - 4;
    const Complex beside = deviate(field, 1, ny, nz);
    EXPECT_EQ(beside, deviate({42, true}, 1, ny, nz));
    phases.insert(std::abs(std::arg(beside)));
    if (ny == 0 && nz == 0) continue;
    const Complex inside = deviate(field, 0, ny, nz);
    EXPECT_NEAR(std::norm(inside), 2, 1e-14);
    EXPECT_EQ(inside, std::conj(deviate(field, 0, -ny, -nz)));
    phases.insert(std::abs(std::arg(inside)));
  }
  EXPECT_EQ(phases.size(), 81U + 40U);
}

TEST(ThermalMomenta, AreThoseOfGevolution) {
  const std::vector<Triple> expected{{-2.440712, 1.389480, -1.467728}, {1.586021, -0.128878, 1.153631}};
  for (Index id = 0; id < 2; ++id) {
    for (int i = 0; i < 3; ++i) EXPECT_NEAR(thermal_deviate(42, id)[i], expected[id][i], 2e-6);
  }
}

void expect_live_exactly_inside(Index n, bool sphere) {
  const Modes modes = unit_modes({n, sphere});
  const Index cut = n / 2 - 1;
  Index largest = 0;
  for (Index i = 0; i < n * n * (n / 2 + 1); ++i) {
    const Index nx = i / (n * n);
    const Index ny = wave_number(i / n % n, n);
    const Index nz = wave_number(i % n, n);
    const Index square = nx * nx + ny * ny + nz * nz;
    const bool live = square > 0 && (sphere ? square < cut * cut : std::max({nx, std::abs(ny), std::abs(nz)}) < cut);
    ASSERT_EQ(mode(modes, nx, ny, nz) != 0.0, live) << n << ": " << nx << ' ' << ny << ' ' << nz;
    if (live) largest = std::max(largest, square);
  }
  EXPECT_EQ((LiveModes{n, sphere}.largest_square()), largest) << n;
}

TEST(PotentialModes, AreLiveExactlyInsideTheCubeOrSphere) {
  for (const Index n : {4, 5, 6, 10, 11, 19}) {
    expect_live_exactly_inside(n, false);
    expect_live_exactly_inside(n, true);
  }
}

TEST(PotentialModes, AreHermitianAndIndependentOfHowRowsAreCut) {
  const Modes modes = unit_modes({16, true});
  for (Index ny = -7; ny <= 7; ++ny) {
    for (Index nz = -7; nz <= 7; ++nz) {
      std::vector<Complex> row(9, 99);
      modes(0, ny, nz, row);
      EXPECT_EQ(row[0], std::conj(mode(modes, 0, -ny, -nz)));
      for (Index nx = 0; nx <= 8; ++nx) EXPECT_EQ(row[nx], mode(modes, nx, ny, nz));
    }
  }
}

TEST(PotentialModes, FollowTheAmplitudeBeyondItsTable) {
  constexpr double n = 4096;
  const Modes modes = potential_modes(
      {42, true}, {4096, true}, [](double k) { return k; }, Window::nearest_grid_point, DisplacementResponse(4096));
  for (const Index nx : {1023, 1024, 2000}) {
    const double t = std::numbers::pi * static_cast<double>(nx) / n;
    const double expected = std::numbers::sqrt2 * (2 * n * t) * (std::sin(t) / t) / std::pow(2 * n * std::sin(t), 2);
    EXPECT_NEAR(std::abs(mode(modes, nx, 0, 0)) / expected, 1, 1e-13);
  }
}

}  // namespace
}  // namespace lapse
