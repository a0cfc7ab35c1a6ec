// Quadrature, splines and bisection. Those from GSL report failure by exception instead of ending the process.
#pragma once

#include <functional>
#include <memory>
#include <span>

namespace lapse {

/// The integral of a smooth function to a relative `tolerance`. The end points are never evaluated.
double integrate(const std::function<double(double)>& f, double from, double to, double tolerance = 1e-13);

/// Where `holds` stops being true, between a point `inside` at which it is and one `outside` at which it is not.
/// Returns the last point found inside, within `tolerance` of the boundary or as close as rounding allows.
double bisect(const std::function<bool(double)>& holds, double inside, double outside, double tolerance = 0);

/// A cubic spline with zero second derivative at both ends. Many threads may evaluate it at once.
class Spline {
 public:
  /// `x` must increase strictly and hold at least three points.
  Spline(std::span<const double> x, std::span<const double> y);
  /// Throws outside the range of x.
  [[nodiscard]] double operator()(double x) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace lapse
