// Errors and orders of convergence. A NaN in any input gives NaN, which fails every limit.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "common/backend/backend.hpp"

namespace lapse::validation {

using Values = std::vector<double>;

inline constexpr double pi = std::numbers::pi;

/// The larger of two errors. Unlike std::max it keeps a NaN.
inline double worse(double a, double b) { return std::isnan(a) || a > b ? a : b; }
inline double squared(double x) { return x * x; }
/// The shortest equivalent of a distance in the periodic box.
inline double nearest_image(double distance) { return distance - std::round(distance); }

double largest_magnitude(std::span<const double> values);
double root_mean_square(std::span<const double> values);
/// got - expected, or a single NaN if they differ in length.
Values difference(std::span<const double> got, std::span<const double> expected);
/// The largest difference over the largest expected value. Zero fields must agree exactly.
double relative_error(std::span<const double> got, std::span<const double> expected);
double relative_rms_error(std::span<const double> got, std::span<const double> expected);

/// The multiple of `pattern` that fits `values` best.
double amplitude_of(std::span<const double> pattern, std::span<const double> values);

/// All components of all momenta.
Values momenta(std::span<const Particle> particles);
/// All components of the shortest ways from `from` to `to`, or a single NaN unless both list the same IDs.
Values separations(std::span<const Particle> to, std::span<const Particle> from);

/// A quantity that was measured with some step, cell size or amplitude h.
struct Sample {
  double h = 0;
  double value = 0;
};

/// p, for errors that go as h^p.
double order_of(const Sample& coarse_error, const Sample& fine_error);
/// The value at h = 0, for an error that goes as h^order.
double extrapolated(const Sample& coarse, const Sample& fine, double order);
Values extrapolated(double coarse_h, const Values& coarse, double fine_h, const Values& fine, double order);

}  // namespace lapse::validation
