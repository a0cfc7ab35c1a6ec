#include <gtest/gtest.h>

#include <cmath>

#include "analysis/sky/ring_laplacian.hpp"
#include "analysis/sky/stencils.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::analysis {
namespace {

/// sin(k . u + 1) on the unit sphere
struct Wave {
  [[nodiscard]] static vec3 k() { return {2, -1.5, 1}; }

  [[nodiscard]] double at(const vec3& u) const { return std::sin(dotprod(k(), u) + 1); }
  [[nodiscard]] Derivatives derivatives(const Frame& frame) const {
    const double value = at(frame.radial);
    const double slope = std::cos(dotprod(k(), frame.radial) + 1);
    const double t = dotprod(k(), frame.theta);
    const double p = dotprod(k(), frame.phi);
    const double bend = -slope * dotprod(k(), frame.radial);
    return {slope * t, slope * p, bend - value * t * t, -value * t * p, bend - value * p * p};
  }
  [[nodiscard]] std::vector<double> on(const Cap& cap) const {
    std::vector<double> map(cap.pixels());
    cap.for_each_pixel(self_comm(),
                       [&](Index ring, Index i, Index pixel) { map[pixel] = at(cap.rings()[ring].frame(i).radial); });
    return map;
  }
};

constexpr Wave wave;

Cap cap_of(Index nside, double cos_opening) { return {nside, shell_pixels(nside, cos_opening)}; }

/// The largest of any derivative at any pixel.
double derivative_error(const Cap& cap) {
  const auto map = wave.on(cap);
  double worst = 0;
  for (Index ring = 0; ring < std::ssize(cap.rings()); ++ring) {
    const RingStencils stencils(cap, ring);
    for (Index i = 0; i < cap.rings()[ring].count; ++i) {
      const Derivatives found = stencils.apply(cap, map, i);
      const Derivatives exact = wave.derivatives(cap.rings()[ring].frame(i));
      for (const auto part : {&Derivatives::t, &Derivatives::p, &Derivatives::tt, &Derivatives::tp, &Derivatives::pp}) {
        const double error = std::abs(found.*part - exact.*part);
        if (!(error <= worst)) worst = std::isnan(error) ? INFINITY : error;
      }
    }
  }
  return worst;
}

TEST(Stencils, ConvergeAtThirdOrderUpToPolesAndRim) {
  for (const double cos_opening : {-1.0, 0.1, 0.8}) {
    const double coarse = derivative_error(cap_of(16, cos_opening));
    const double fine = derivative_error(cap_of(32, cos_opening));
    EXPECT_LT(fine, 0.02) << cos_opening;
    EXPECT_GT(coarse / fine, 6) << cos_opening;
  }
}

TEST(Stencils, StayBoundedOnTheSmallestShells) {
  for (const Index nside : {2, 4}) {
    const Cap sky = cap_of(nside, -1);
    for (const Ring& last : sky.rings()) {
      EXPECT_LT(derivative_error(Cap(nside, last.first + last.count)), 2 * Wave::k().SquaredLength()) << last.first;
    }
  }
  for (const Index pixels : {4, 12, 24, 40}) {
    EXPECT_LT(derivative_error(Cap(1024, pixels)), Wave::k().SquaredLength()) << pixels;
  }
}

/// Over the pixels of a finer cap whose polar angle is in the range.
double interpolation_error(const Cap& cap, double from, double to) {
  std::vector<Record> records;
  for (const double value : wave.on(cap)) records.push_back({static_cast<float>(value)});
  const Cap points = cap_of(64, -1);
  double worst = 0;
  for (const Ring& ring : points.rings()) {
    for (Index i = 0; i < ring.count && ring.theta > from && ring.theta < to; i += 3) {
      const vec3 u = ring.frame(i).radial;
      worst = std::max(worst, std::abs(cap.footprint(u).blend(records)[0] - wave.at(u)));
    }
  }
  return worst;
}

TEST(Cap, InterpolatesAtFourthOrderUpToTheRim) {
  const double coarse = interpolation_error(cap_of(8, 0), 0.9, 1.57);
  const double fine = interpolation_error(cap_of(16, 0), 0.9, 1.57);
  EXPECT_LT(fine, 2e-4);
  EXPECT_GT(coarse / fine, 12);
}

// The four pixels of the first ring see only one of the two saddles, so that the error there is of second order.
TEST(Cap, InterpolatesOverThePoles) {
  const Cap cap = cap_of(16, -1);
  EXPECT_LT(interpolation_error(cap, 0, 3.15), Wave::k().SquaredLength() * std::pow(cap.rings()[0].theta, 2) / 4);
}

TEST(Cap, KeepsAConstantAnywhereWithAnyNumberOfRings) {
  for (const Index pixels : {4, 12, 20, 44, 48}) {
    const std::vector<Record> ones(pixels, Record{1});
    for (const vec3& u : {vec3(0, 0, 1), vec3(0, 0, -1), vec3(-1, 0, 0), vec3(-1, -1e-20, 0), vec3(0.6, 0, -0.8)}) {
      EXPECT_NEAR(Cap(2, pixels).footprint(u).blend(ones)[0], 1, 1e-5) << pixels;
    }
  }
}

// These differences do not converge near a pole.
TEST(RingLaplacian, ApproachesTheLaplacianAwayFromThePole) {
  const Cap cap = cap_of(32, -0.2);
  const auto found = ring_laplacian(cap, wave.on(cap), self_comm());
  double sum = 0;
  cap.for_each_pixel(self_comm(), [&](Index ring, Index i, Index pixel) {
    const Derivatives exact = wave.derivatives(cap.rings()[ring].frame(i));
    if (ring >= 16) sum += std::pow(found[pixel] - exact.tt - exact.pp, 2);
  });
  EXPECT_LT(std::sqrt(sum / static_cast<double>(cap.pixels())), 0.01 * Wave::k().SquaredLength());
}

}  // namespace
}  // namespace lapse::analysis
