#include "homogeneous_field.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace scalar {
namespace {

// In ln a. The history runs from z = 1e7 to z = -0.9.
constexpr double first_log = -16;
constexpr double last_log = 2.3;
constexpr double spacing = 5e-4;

Mean operator+(Mean x, Mean y) { return {x.value + y.value, x.momentum + y.momentum}; }
Mean operator*(double factor, Mean x) { return {factor * x.value, factor * x.momentum}; }

double log_at(std::size_t knot) { return first_log + spacing * static_cast<double>(knot); }

}  // namespace

HomogeneousField::HomogeneousField(Potential potential, double initial_value,
                                   const lapse::extension::Universe& universe)
    : potential_(potential), critical_density_(3 * universe.hubble_today * universe.hubble_today) {
  // s' = p / a^2 and p' = -a^4 V'(s)
  const auto rate = [&](Mean mean, double log_a) {
    const double a = std::exp(log_a);
    const double hubble = universe.hubble_today * std::sqrt((universe.other_density(a) + density(mean, a)) / a);
    return 1 / hubble * Mean{mean.momentum / (a * a), -std::pow(a, 4) * potential.slope(mean.value)};
  };
  Mean mean{initial_value, 0};
  // With a negative Lambda the expansion may come to an end.
  while (log_at(knots_.size()) < last_log && std::isfinite(rate(mean, log_at(knots_.size())).momentum)) {
    const double log_a = log_at(knots_.size());
    const Mean k1 = rate(mean, log_a);
    const Mean k2 = rate(mean + spacing / 2 * k1, log_a + spacing / 2);
    const Mean k3 = rate(mean + spacing / 2 * k2, log_a + spacing / 2);
    const Mean k4 = rate(mean + spacing * k3, log_a + spacing);
    knots_.push_back({mean, k1});
    mean = mean + spacing / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
  }
  if (knots_.size() < 2 || last_a() < 1)
    throw std::runtime_error("the scalar field has too much energy for this universe");
}

Mean HomogeneousField::at(double a) const {
  if (a > last_a()) throw std::runtime_error("the run has outlasted the scalar field's background");
  const double place = std::max((std::log(a) - first_log) / spacing, 0.0);
  const auto below = std::min(static_cast<std::size_t>(place), knots_.size() - 2);
  const Knot& from = knots_[below];
  const Knot& to = knots_[below + 1];
  // Hermite's cubic.
  const double t = place - static_cast<double>(below);
  const double u = 1 - t;
  return u * u * ((1 + 2 * t) * from.mean + t * spacing * from.rate) +
         t * t * ((1 + 2 * u) * to.mean + -u * spacing * to.rate);
}

double HomogeneousField::density(double a) const {
  const double known = std::clamp(a, std::exp(first_log), last_a());
  return density(at(known), known) * std::pow(a / known, 3);
}

double HomogeneousField::density(Mean mean, double a) const {
  const double volume = a * a * a;
  return (mean.momentum * mean.momentum / (2 * volume) + volume * potential_.value(mean.value)) / critical_density_;
}

double HomogeneousField::last_a() const { return std::exp(log_at(knots_.size() - 1)); }

}  // namespace scalar
