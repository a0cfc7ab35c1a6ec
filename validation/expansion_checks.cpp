// The discrete equations are expansions in the metric. Here each meets its exact form, in fields for which the mesh
// makes no error. What is left must shrink as the first omitted order when the fields are halved; a missing or wrong
// term would leave a lower one.

#include <fmt/format.h>

#include "validation/checks.hpp"
#include "validation/scenes.hpp"
#include "validation/theory.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

using Complex = std::complex<double>;

constexpr double a = 0.625;

/// `residual` takes the strength of the fields, and must be at most `bound` times its power `order`.
void expect_order(Trial& trial, const std::string& what, double strength, int order, double bound,
                  const std::function<double(double)>& residual) {
  const Sample strong{strength, residual(strength)};
  const Sample weak{strength / 2, residual(strength / 2)};
  trial.at_most(fmt::format("{}: residual at {}", what, weak.h), weak.value, bound * std::pow(weak.h, order));
  trial.at_most(fmt::format("{}: its order, off {} by", what, order), std::abs(order_of(strong, weak) - order), 0.15);
}

/// What a uniform stream of unit density with momentum q deposits in a uniform phi.
Values exact_source(Quantity quantity, const Triple& q, double phi) {
  const double energy = std::sqrt(a * a + std::exp(2 * phi) * dot(q, q));
  if (quantity == Quantity::T00) return {std::exp(3 * phi) * energy / a};
  Values components;
  for (int i = 0; i < 3; ++i) {
    if (quantity == Quantity::p) components.push_back(std::exp(2 * phi) * q[i]);
    for (int j = i; j < 3 && quantity == Quantity::Tij; ++j)
      components.push_back(std::exp(5 * phi) * q[i] * q[j] / (a * energy));
  }
  return components;
}

double source_residual(const Trial& trial, Quantity quantity, double phi) {
  constexpr Index n = 6;
  constexpr Triple q{0.25, -0.5, 0.375};
  State state{n, {lattice({n, n, n}, 1, [&](Particle& particle) { particle.q = q; })}, {}};
  state[MetricField::phi].assign(n * n * n, phi);
  const auto backend = trial.make({.n = n, .four_pi_g = 1});
  load(*backend, state);
  const Values at_a_node = exact_source(quantity, q, phi);
  Values expected;
  for (Index node = 0; node < n * n * n; ++node) expected.insert(expected.end(), at_a_node.begin(), at_a_node.end());
  return relative_error(gather_field(*backend, n, quantity, a), expected);
}

/// How far one solve moves phi = strength cos(2 pi x), when the density satisfies the exact Hamiltonian constraint
/// for phi' = 0. Each plane of nodes is a species at rest, so that it can have its own mass.
double constraint_residual(const Trial& trial, double strength) {
  constexpr Index n = 8;
  constexpr double hubble = 4;
  const auto phi_at = [&](double x) { return strength * std::cos(2 * pi * x); };
  const auto chi_at = [&](double x) { return 3 * squared(strength) * std::sin(2 * pi * x); };
  State state{n, {}, {}};
  state[MetricField::phi] = sample(n, [&](const Triple& x) { return phi_at(x[0]); });
  state[MetricField::chi] = sample(n, [&](const Triple& x) { return chi_at(x[0]); });
  for (int plane = 0; plane < n; ++plane) {
    const double x = static_cast<double>(plane) / n;
    const double phi = phi_at(x);
    const double laplacian = -squared(mesh_wavenumber(1, n)) * phi;
    const double gradient = (phi_at(x + 1.0 / n) - phi_at(x - 1.0 / n)) * n / 2;
    const double density = std::exp(2 * phi) * (laplacian - squared(gradient) / 2) / (1.5 * squared(hubble)) +
                           std::exp(-2 * (phi - chi_at(x)));
    const double rest_mass = density * std::exp(-3 * phi) / n;
    state.species.push_back(lattice({1, n, n}, rest_mass, [&](Particle& particle) { particle.x[0] = x; }));
  }
  const auto backend = trial.make({.n = n, .four_pi_g = 1.5 * squared(hubble) * a});
  load(*backend, state);
  backend->solve_metric({.a = a, .hubble = hubble, .dtau_old = 0.5 / hubble, .mean_density = 1});
  return largest_magnitude(difference(gather_field(*backend, n, Quantity::phi, a), state[MetricField::phi]));
}

/// The same for a uniform phi and a density far from its mean, which the exact constraint weighs with exp(-2 phi).
/// The expansion is too slow to matter, and 3H / dtau = 4 pi G / a, so phi falls by that weighted excess.
double overdense_residual(const Trial& trial, double phi) {
  constexpr Index n = 4;
  constexpr double hubble = 1e-4;
  constexpr double mean_density = 0.5;
  State state{n, {lattice({n, n, n}, 1)}, {}};
  state[MetricField::phi].assign(n * n * n, phi);
  const auto backend = trial.make({.n = n, .four_pi_g = a});
  load(*backend, state);
  const MetricStep step{.a = a, .hubble = hubble, .dtau_old = 3 * hubble, .mean_density = mean_density};
  const double fall = (std::exp(3 * phi) - mean_density) * std::exp(-2 * phi);
  return std::abs(backend->solve_metric(step).mean_phi - (phi - fall));
}

/// Fields that are linear in x, away from the seam of the box, so that every stencil is exact at the cell centres.
class LinearMetric {
 public:
  static constexpr Index n = 8;

  LinearMetric(double phi_strength, double other_strength)
      : strengths_{phi_strength, other_strength, a * a * other_strength, a * a * other_strength,
                   a * a * other_strength} {
    Random random(6);
    for (Triple& slope : slopes_) slope = random.triple(-2, 2);
  }

  template <class Number>
  [[nodiscard]] Number field(int f, const std::array<Number, 3>& x) const {
    Number value = 0.5;
    for (int i = 0; i < 3; ++i) value += slopes_[f][i] * (x[i] - 0.5);
    return strengths_[f] * value;
  }

  /// With a particle of q / a near 1 in each of the 4^3 central cells.
  [[nodiscard]] State state() const {
    Random random(7);
    State result{n,
                 {lattice({4, 4, 4}, 1,
                          [&](Particle& particle) {
                            for (double& x : particle.x) x = 0.25 + x / 2;
                            for (double& q : particle.q) q = static_cast<float>(random.uniform(-a, a));
                          })},
                 {}};
    for (int f = 0; f < 5; ++f)
      result.metric[f] = sample(
          n, [&](const Triple& x) { return field(f, x); }, f - 2);
    return result;
  }

  /// dH/dx_i or dH/dq_i, by a complex step, which is exact to rounding.
  [[nodiscard]] double derivative(Gravity gravity, const Particle& particle, bool along_x, int i) const {
    constexpr double step = 1e-100;
    std::array<Complex, 3> x{particle.x[0], particle.x[1], particle.x[2]};
    std::array<Complex, 3> q{particle.q[0], particle.q[1], particle.q[2]};
    (along_x ? x : q)[i] += Complex(0, step);
    const PhasePoint<Complex> point{field(0, x), field(1, x), {field(2, x), field(3, x), field(4, x)}, q};
    const Complex newtonian = (q[0] * q[0] + q[1] * q[1] + q[2] * q[2]) / (2 * a) + a * point.phi;
    return (gravity == Gravity::newton ? newtonian : exact_hamiltonian(point, a)).imag() / step;
  }

 private:
  std::array<double, 5> strengths_;
  std::array<Triple, 5> slopes_{};
};

/// The largest error of q' against -dH/dx, in units of a, or of x' against dH/dq. A kick or a drift alone is linear
/// in its duration, which is therefore long enough to stand clear of rounding.
double motion_residual(const Trial& trial, const Model& model, const LinearMetric& metric, bool is_kick) {
  const double dtau = is_kick ? 30 : 0.2;
  const State state = metric.state();
  const auto backend = trial.make(model);
  load(*backend, state);
  backend->move(0, {a, is_kick ? dtau : 0, a, is_kick ? 0 : dtau});
  const std::vector<Particle>& before = state.species[0].particles;
  const std::vector<Particle> after = gather_particles(*backend, 0);
  Values expected;
  for (const Particle& particle : before)
    for (int i = 0; i < 3; ++i)
      expected.push_back((is_kick ? -dtau : dtau) * metric.derivative(model.gravity, particle, is_kick, i));
  const Values change = is_kick ? difference(momenta(after), momenta(before)) : separations(after, before);
  return largest_magnitude(difference(change, expected)) / (is_kick ? a * dtau : dtau);
}

}  // namespace

void check_sources(Trial& trial) {
  const auto residual_of = [&](Quantity quantity) {
    return [&trial, quantity](double phi) { return source_residual(trial, quantity, phi); };
  };
  expect_order(trial, "T00", 0.04, 3, 15, residual_of(Quantity::T00));
  expect_order(trial, "p", 0.02, 2, 3, residual_of(Quantity::p));
  expect_order(trial, "Tij", 0.02, 2, 15, residual_of(Quantity::Tij));
}

void check_constraint(Trial& trial) {
  expect_order(trial, "overdense box", 0.04, 3, 6, [&](double phi) { return overdense_residual(trial, phi); });
  expect_order(trial, "static wave", 0.02, 3, 20,
               [&](double strength) { return constraint_residual(trial, strength); });
}

void check_hamiltonian(Trial& trial) {
  for (const int order : {1, 2}) {
    Model model{.n = LinearMetric::n, .four_pi_g = 1, .gradient_order = order};
    const auto residual_of = [&](bool is_kick, bool phi_alone) {
      return [&, is_kick, phi_alone](double strength) {
        return motion_residual(trial, model, {strength, phi_alone ? 0 : strength}, is_kick);
      };
    };
    const std::string kick = fmt::format("kick (gradient {})", order);
    expect_order(trial, kick + " in phi", 0.02, 3, 30, residual_of(true, true));
    expect_order(trial, kick + " in phi, chi, B", 0.02, 2, 30, residual_of(true, false));
    if (order == 1) {
      expect_order(trial, "drift in phi", 0.02, 2, 15, residual_of(false, true));
      expect_order(trial, "drift in phi, chi, B", 0.02, 2, 15, residual_of(false, false));
    }
    model.gravity = Gravity::newton;
    trial.at_most("Newtonian kick: residual", residual_of(true, false)(0.01), 0.01 * trial.rounding());
    trial.at_most("Newtonian drift: residual", residual_of(false, false)(0.01), trial.rounding());
  }
}

}  // namespace lapse::validation
