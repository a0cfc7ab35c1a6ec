// Runs from z = 100 to 0 that form haloes: against the reference, and against the conservation laws.

#include <fmt/format.h>

#include <numeric>

#include "reference/reference.hpp"
#include "validation/checks.hpp"
#include "validation/scenes.hpp"
#include "validation/universe.hpp"

namespace lapse::validation {
namespace {

const Cosmology with_radiation{.cdm = 0.26, .baryons = 0.05, .photons = 5e-5, .massless_neutrinos = 4e-5};

struct Case {
  std::string name;
  Universe universe;
  State state;
};

/// Cells of 20 Mpc/h. With `hot`, a light second species starts with q / a near 1.
Case make_case(Index n, Gravity gravity, VectorMethod method, int order, bool hot, Scheme scheme) {
  Case result{fmt::format("n = {}, {}, {}, order {}{}{}", n, gravity == Gravity::newton ? "Newton" : "GR",
                          method == VectorMethod::elliptic ? "elliptic" : "parabolic", order, hot ? ", hot" : "",
                          scheme == Scheme::gevolution ? ", gevolution's scheme" : ""),
              {.cosmology = with_radiation,
               .box_size = 20 * static_cast<double>(n),
               .n = n,
               .gravity = gravity,
               .vector_method = method,
               .gradient_order = order,
               .scheme = scheme,
               .metric_interval = hot ? 1 : 0},
              {n, {}, {}}};
  const double hot_share = hot ? 1e-3 : 0;
  result.state.species.push_back(lattice({n, n, n}, (1 - hot_share) * with_radiation.matter()));
  if (!hot) return result;
  Random random(4);
  const double a = result.universe.a_initial;
  result.state.species.push_back(lattice({7, 7, 7}, hot_share * with_radiation.matter(),
                                         [&](Particle& particle) { particle.q = random.triple(-a, a); }));
  return result;
}

Case with_tsc(Case run) {
  run.name += ", TSC";
  run.universe.mass_assignment = MassAssignment::triangular_cloud;
  return run;
}

/// The growing mode of matter domination, with a contrast that linear theory would take to about 1.5.
void start(Backend& backend, const Case& run) {
  const double a = run.universe.a_initial;
  const double hubble = run.universe.background().hubble(a);
  const auto side = static_cast<double>(run.universe.n);
  const auto potential = [&](double factor) {
    return random_modes(run.universe.n, 5, [=](double length) {
      const double delta = length < side / 2 ? a * 0.8 / (length * std::sqrt(side)) : 0;
      return factor * delta / squared(2 * pi * length);
    });
  };
  load(backend, run.state);
  backend.displace(0, {}, potential(1));
  backend.set_momenta(0, {}, potential(-a * hubble), OldMomenta::replaced);
  backend.set_phi(potential(-1.5 * hubble * hubble));
  backend.solve_elliptic_b({});
}

State run_to_end(Backend& backend, const Case& run) {
  start(backend, run);
  evolve(backend, run.universe.schedule(true), static_cast<int>(run.state.species.size()));
  return gather_state(backend, run.state);
}

Values all_of_b(const State& state) {
  Values b;
  for (int i = 0; i < 3; ++i) b.insert(b.end(), state[b_component(i)].begin(), state[b_component(i)].end());
  return b;
}

/// Root-mean-square errors, because rounding puts the odd particle on the other side of a face, where the
/// nearest-grid-point weights jump. chi and B, which are built from those, show that most.
void compare_ends(Trial& trial, const Case& run, const State& got, const State& expected) {
  const double limit = trial.by_precision(1e-10, 1e-3);
  const double stress_limit = trial.by_precision(1e-10, 1e-2);
  for (std::size_t s = 0; s < got.species.size(); ++s) {
    const auto& own = got.species[s].particles;
    const auto& theirs = expected.species[s].particles;
    const double cells = root_mean_square(separations(own, theirs)) * static_cast<double>(got.n);
    trial.at_most("positions, in cells", cells, limit, run.name);
    trial.at_most("momenta", relative_rms_error(momenta(own), momenta(theirs)), limit, run.name);
  }
  trial.at_most("phi", relative_rms_error(got[MetricField::phi], expected[MetricField::phi]), limit, run.name);
  trial.at_most("chi", relative_rms_error(got[MetricField::chi], expected[MetricField::chi]), stress_limit, run.name);
  trial.at_most("B", relative_rms_error(all_of_b(got), all_of_b(expected)), stress_limit, run.name);
}

/// The three components of sum m q, then sum m |q|.
std::array<double, 4> total_momentum(const State& state) {
  std::array<double, 4> total{};
  for (const auto& [mass, particles] : state.species)
    for (const Particle& particle : particles) {
      for (int i = 0; i < 3; ++i) total[i] += mass * particle.q[i];
      total[3] += mass * std::sqrt(dot(particle.q, particle.q));
    }
  return total;
}

double wrong_ids(const std::vector<Particle>& got, const std::vector<Particle>& expected) {
  Index wrong = std::abs(std::ssize(got) - std::ssize(expected));
  for (std::size_t p = 0; p < std::min(got.size(), expected.size()); ++p) wrong += got[p].id == expected[p].id ? 0 : 1;
  return static_cast<double>(wrong);
}

}  // namespace

void check_whole_runs(Trial& trial) {
  constexpr Gravity gr = Gravity::general_relativity;
  for (const Case& run : {make_case(12, gr, VectorMethod::parabolic, 2, false, Scheme::accurate),
                          make_case(9, gr, VectorMethod::elliptic, 2, true, Scheme::accurate),
                          make_case(11, gr, VectorMethod::parabolic, 1, false, Scheme::gevolution),
                          make_case(10, Gravity::newton, VectorMethod::elliptic, 1, false, Scheme::gevolution),
                          make_case(7, Gravity::newton, VectorMethod::parabolic, 2, true, Scheme::accurate),
                          with_tsc(make_case(8, gr, VectorMethod::elliptic, 4, false, Scheme::accurate))}) {
    const auto backend = trial.make(run.universe.model());
    const State got = run_to_end(*backend, run);
    if (backend->comm().rank() != 0) continue;
    compare_ends(trial, run, got, run_to_end(*reference::make_backend(run.universe.model()), run));
  }
}

void check_conservation(Trial& trial) {
  for (const Gravity gravity : {Gravity::general_relativity, Gravity::newton}) {
    const Case run = make_case(13, gravity, VectorMethod::parabolic, 2, true, Scheme::accurate);
    const auto backend = trial.make(run.universe.model());
    start(*backend, run);
    const State first = gather_state(*backend, run.state);
    evolve(*backend, run.universe.schedule(true), 2);
    const State last = gather_state(*backend, run.state);

    const Values rho = gather_field(*backend, last.n, Quantity::rhoN, 1);
    const double mass = std::accumulate(rho.begin(), rho.end(), 0.0) / static_cast<double>(rho.size());
    trial.at_most("mass on the mesh", std::abs(mass / with_radiation.matter() - 1), trial.rounding(), run.name);
    for (int s = 0; s < 2; ++s)
      trial.at_most("IDs lost or doubled", wrong_ids(last.species[s].particles, run.state.species[s].particles), 0);
    if (gravity != Gravity::newton) continue;
    const auto before = total_momentum(first);
    const auto after = total_momentum(last);
    for (int i = 0; i < 3; ++i)
      trial.at_most("total momentum over sum m |q|", std::abs(after[i] - before[i]) / after[3], trial.rounding());
  }
}

}  // namespace lapse::validation
