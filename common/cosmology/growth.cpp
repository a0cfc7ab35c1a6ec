#include "common/cosmology/growth.hpp"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <stdexcept>

namespace lapse {
namespace {

/// Indices in the state. The first four are followed by their momenta.
enum Component { first = 0, second = 2, cubic = 4, mixed = 6, transverse = 8, state_size = 9 };
using State = std::array<double, state_size>;

/// What keeps the flow free of vorticity.
double transverse_momentum(const double* state) {
  return state[second] * state[first + 1] - state[first] * state[second + 1];
}

// In ln a. Each longitudinal factor obeys (a X')' = 4 pi G Omega (X + source), with a prime for d/dtau.
int rates(double log_a, const double* state, double* rate, void* context) {
  const Background& background = **static_cast<const Background**>(context);
  const double a = std::exp(log_a);
  const double hubble = background.hubble(a);
  const double pull = background.four_pi_g() * background.cosmology().cold() / hubble;
  const double d = state[first];
  const auto drive = [&](Component factor, double source) {
    rate[factor] = state[factor + 1] / (a * hubble);
    rate[factor + 1] = pull * (state[factor] + source);
  };
  drive(first, 0);
  drive(second, -d * d);
  drive(cubic, 2 * d * d * d);
  drive(mixed, 2 * d * (state[second] - d * d));
  rate[transverse] = transverse_momentum(state) / (a * hubble);
  return GSL_SUCCESS;
}

/// D = a + 2/3 a_eq solves the equation of matter and radiation. With radiation the higher orders start from next to
/// nothing, and without it on their power laws.
State early_state(const Background& background, double a) {
  const Cosmology& cosmology = background.cosmology();
  State state{};
  const auto start = [&](Component factor, int order, double coefficient) {
    state[factor] = coefficient * std::pow(a, order);
    if (factor != transverse) state[factor + 1] = order * a * background.hubble(a) * state[factor];
  };
  start(first, 1, 1);
  start(second, 2, -3.0 / 7);
  start(cubic, 3, 1.0 / 3);
  start(mixed, 3, -10.0 / 21);
  start(transverse, 3, 1.0 / 7);
  state[first] += 2.0 / 3 * cosmology.radiation() / cosmology.cold();
  return state;
}

/// One column for each component of the state.
std::array<std::vector<double>, state_size> integrate_through(const std::vector<double>& nodes,
                                                              const Background& background) {
  const Background* context = &background;
  const gsl_odeiv2_system system{rates, nullptr, state_size, static_cast<void*>(&context)};
  const std::unique_ptr<gsl_odeiv2_driver, decltype(&gsl_odeiv2_driver_free)> driver(
      gsl_odeiv2_driver_alloc_standard_new(&system, gsl_odeiv2_step_rk8pd, 1e-3, 1e-200, 1e-12, 1, 1),
      gsl_odeiv2_driver_free);
  double log_a = std::min(std::log(1e-10), nodes.front() - 10);
  State state = early_state(background, std::exp(log_a));
  std::array<std::vector<double>, state_size> columns;
  for (const double node : nodes) {
    if (gsl_odeiv2_driver_apply(driver.get(), &log_a, node, state.data()) != GSL_SUCCESS) {
      throw std::runtime_error("the growth factors could not be integrated");
    }
    for (int index = 0; index < state_size; ++index) columns[index].push_back(state[index]);
  }
  return columns;
}

}  // namespace

Growth::Growth(const Background& background, double a_first, double a_last) : a_first_(a_first), a_last_(a_last) {
  constexpr double step = 0.005;
  constexpr int margin = 16;  // nodes over which a natural spline forgets its ends
  const int steps = static_cast<int>(std::ceil(std::log(a_last / a_first) / step));
  std::vector<double> nodes;
  for (int node = -margin; node <= steps + margin; ++node) nodes.push_back(std::log(a_first) + node * step);
  const auto columns = integrate_through(nodes, background);
  for (const std::vector<double>& column : columns) by_log_a_.emplace_back(nodes, column);
  unit_ = columns[first][margin];
}

GrowthFactors Growth::at(double a) const {
  State state{};
  for (int index = 0; index < state_size; ++index) state[index] = by_log_a_[index](std::log(a));
  const auto scaled = [&](int order, double value, double momentum) {
    return Growing{value / std::pow(unit_, order), momentum / std::pow(unit_, order)};
  };
  return {scaled(1, state[first], state[first + 1]), scaled(2, state[second], state[second + 1]),
          scaled(3, state[cubic], state[cubic + 1]), scaled(3, state[mixed], state[mixed + 1]),
          scaled(3, state[transverse], transverse_momentum(state.data()))};
}

double Growth::scale_factor(double growth) const {
  return bisect([&](double a) { return by_log_a_[first](std::log(a)) < growth * unit_; }, a_first_, a_last_);
}

}  // namespace lapse
