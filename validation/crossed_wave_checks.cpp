// Two crossed waves in matter domination source chi, B and h at second order.
//
// For phi = A cos(k x) + C cos(l y), linear theory has v = -2 grad(phi) / (3H), so that the stress is constant:
// S_ij = (10/3) d_i phi d_j phi. With K^2 = k^2 + l^2, its part in A C gives
//
//   chi  = 10 A C k^2 l^2 / K^4 cos(k x) cos(l y),       h_zz = -(2/3) chi,
//   B    = (8/3) A C k l (l^2 - k^2) / (H K^4) (-l sin(k x) cos(l y), k cos(k x) sin(l y), 0),
//
// and its part in A^2 gives chi = (5/12) A^2 cos(2 k x).

#include "validation/checks.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

constexpr Index n = 32;
constexpr double box_size = 3000;
constexpr double hubble = box_size / hubble_distance;  // at a = 1
constexpr PlaneWave along_x{.axis = 0, .wave = 1, .phi = 6e-4};
constexpr PlaneWave along_y{.axis = 1, .wave = 2, .phi = 2e-4};
constexpr double k = 2 * pi * along_x.wave;
constexpr double l = 2 * pi * along_y.wave;
constexpr double coupling = along_x.phi * along_y.phi * k * l / ((k * k + l * l) * (k * k + l * l));

double crossed_chi(const Triple& x) { return 10 * coupling * k * l * along_x.at(x) * along_y.at(x); }

double own_chi(const Triple& x) { return 5.0 / 12 * squared(along_x.phi) * std::cos(2 * k * x[0]); }

/// With the components interleaved, each on its links.
Values expected_b() {
  const double amplitude = 8.0 / 3 * coupling * (l * l - k * k) / hubble;
  const Values b_x = sample(
      n, [&](const Triple& x) { return -amplitude * l * std::sin(k * x[0]) * along_y.at(x); }, 0);
  const Values b_y = sample(
      n, [&](const Triple& x) { return amplitude * k * along_x.at(x) * std::sin(l * x[1]); }, 1);
  Values b;
  for (std::size_t node = 0; node < b_x.size(); ++node) b.insert(b.end(), {b_x[node], b_y[node], 0});
  return b;
}

/// Measured over expected amplitudes at a = 1.
struct Ratios {
  double step = 0;
  double chi = 0;
  double own_chi = 0;
  double h = 0;
  double b = 0;
  Values b_field;  ///< as measured
};

/// B starts at zero; what that leaves out falls as a^(-5/2).
Ratios follow_waves(const Trial& trial, VectorMethod method, double time_step_limit, Scheme scheme) {
  const Universe universe{.box_size = box_size,
                          .n = n,
                          .a_initial = 0.08,
                          .time_step_limit = time_step_limit,
                          .vector_method = method,
                          .gradient_order = 1,
                          .scheme = scheme,
                          .metric_interval = 0};
  const auto backend = trial.make(universe.model());
  load(*backend, relativistic_growing_mode(universe, {along_x, along_y}));
  evolve(*backend, universe.schedule(true));
  const Values chi = gather_field(*backend, n, Quantity::chi, 1);
  const Values h_zz = component(gather_field(*backend, n, Quantity::hij, 1), 5, 6);
  const Values b = gather_field(*backend, n, Quantity::B, 1);
  return {.step = universe.step(),
          .chi = amplitude_of(sample(n, crossed_chi), chi),
          .own_chi = amplitude_of(sample(n, own_chi), chi),
          .h = -1.5 * amplitude_of(sample(n, crossed_chi), h_zz),
          .b = amplitude_of(expected_b(), b),
          .b_field = b};
}

/// The limit is that of the mesh, whose differences are off by up to 1.5 % for these waves.
void expect_theory(Trial& trial, const std::string& name, double ratio) {
  trial.at_most(name, std::abs(ratio - 1), 0.02);
}

}  // namespace

void check_crossed_waves(Trial& trial) {
  const Ratios parabolic = follow_waves(trial, VectorMethod::parabolic, 0.04, Scheme::accurate);
  const Ratios elliptic = follow_waves(trial, VectorMethod::elliptic, 0.04, Scheme::accurate);
  trial.at_most("parabolic against elliptic B, whole field, step 0.04",
                relative_rms_error(parabolic.b_field, elliptic.b_field), 0.02);
  expect_theory(trial, "elliptic B, step 0.04", elliptic.b);

  // gevolution's scheme is of first order, and must reach the same values at zero step.
  const Ratios coarse = follow_waves(trial, VectorMethod::parabolic, 0.08, Scheme::gevolution);
  const Ratios fine = follow_waves(trial, VectorMethod::parabolic, 0.04, Scheme::gevolution);
  const std::array<std::pair<std::string, double Ratios::*>, 4> quantities{{{"chi of both waves", &Ratios::chi},
                                                                            {"chi of one wave", &Ratios::own_chi},
                                                                            {"h", &Ratios::h},
                                                                            {"parabolic B", &Ratios::b}}};
  for (const auto& [name, ratio] : quantities) {
    expect_theory(trial, name + ", step 0.04", parabolic.*ratio);
    const double at_zero_step = extrapolated({coarse.step, coarse.*ratio}, {fine.step, fine.*ratio}, 1);
    trial.at_most(name + " against gevolution's scheme at zero step", std::abs(parabolic.*ratio / at_zero_step - 1),
                  3e-3);
  }
}

}  // namespace lapse::validation
