#include "common/core/numerics.hpp"

#include <fmt/format.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_spline.h>

#include <cmath>
#include <mutex>
#include <new>
#include <stdexcept>
#include <string_view>

namespace lapse {
namespace {

// GSL's default is to abort.
void return_status_codes() {
  static std::once_flag once;
  std::call_once(once, gsl_set_error_handler_off);
}

void require_success(int status, std::string_view task) {
  if (status != GSL_SUCCESS) throw std::runtime_error(fmt::format("{} failed: {}", task, gsl_strerror(status)));
}

}  // namespace

double integrate(const std::function<double(double)>& f, double from, double to, double tolerance) {
  constexpr std::size_t max_intervals = 200;
  return_status_codes();
  const std::unique_ptr<gsl_integration_workspace, decltype(&gsl_integration_workspace_free)> workspace(
      gsl_integration_workspace_alloc(max_intervals), gsl_integration_workspace_free);
  if (!workspace) throw std::bad_alloc();

  auto callable = std::cref(f);
  const gsl_function integrand{[](double x, void* data) { return (*static_cast<decltype(callable)*>(data))(x); },
                               &callable};
  double result = 0;
  double error = 0;
  require_success(gsl_integration_qag(&integrand, from, to, 0, tolerance, max_intervals, GSL_INTEG_GAUSS31,
                                      workspace.get(), &result, &error),
                  "quadrature");
  return result;
}

double bisect(const std::function<bool(double)>& holds, double inside, double outside, double tolerance) {
  while (std::abs(outside - inside) > tolerance) {
    const double middle = (inside + outside) / 2;
    if (middle == inside || middle == outside) break;
    (holds(middle) ? inside : outside) = middle;
  }
  return inside;
}

struct Spline::State {
  std::unique_ptr<gsl_spline, decltype(&gsl_spline_free)> spline{nullptr, gsl_spline_free};
};

Spline::Spline(std::span<const double> x, std::span<const double> y) {
  if (x.size() < 3 || x.size() != y.size()) throw std::invalid_argument("a spline needs at least three (x, y) pairs");
  return_status_codes();
  auto state = std::make_shared<State>();
  state->spline.reset(gsl_spline_alloc(gsl_interp_cspline, x.size()));
  if (!state->spline) throw std::bad_alloc();
  require_success(gsl_spline_init(state->spline.get(), x.data(), y.data(), x.size()), "spline set-up");
  state_ = std::move(state);
}

double Spline::operator()(double x) const {
  double y = 0;
  // No accelerator: it would be state that the threads share.
  require_success(gsl_spline_eval_e(state_->spline.get(), x, nullptr, &y), "spline interpolation");
  return y;
}

}  // namespace lapse
