// Each operation of a back end against the reference, in strong fields.

#include <fmt/format.h>

#include "validation/checks.hpp"
#include "validation/comparison.hpp"

namespace lapse::validation {
namespace {

Readings read_potentials(Backend& backend, const Scene& scene) {
  Readings readings{{"phi at particles", {}}, {"its gradient", {}}};
  for (int s = 0; s < std::ssize(scene.state.species); ++s)
    for (const auto& [phi, gradient] : gather_potentials(backend, s)) {
      readings[0].values.push_back(phi);
      readings[1].values.insert(readings[1].values.end(), gradient.begin(), gradient.end());
    }
  return readings;
}

void compare_initial_particles(Comparison& comparison, const Scene& scene, int species) {
  const auto side = static_cast<double>(scene.state.n);
  // Its gradient is near 0.1, which is several cells of the larger meshes.
  const Modes rough = random_modes(scene.state.n, 2, [&](double) { return 0.1 / std::pow(side, 2.5); });
  const auto compare = [&](const std::string& stage, const std::function<void(Backend&)>& operation) {
    comparison.compare(stage, [&](Backend& backend) {
      operation(backend);
      return read_particles(backend, scene, 0.1);
    });
  };
  compare("momenta from phi",
          [&](Backend& backend) { backend.set_momenta_from_phi(species, 20 / side, OldMomenta::replaced); });
  for (const Selection selection : {Selection{8, true}, Selection{8, false}, Selection{}}) {
    compare("displace", [&](Backend& backend) { backend.displace(species, selection, rough); });
    compare("set momenta",
            [&](Backend& backend) { backend.set_momenta(species, selection, rough, OldMomenta::replaced); });
  }
  compare("add momenta", [&](Backend& backend) { backend.set_momenta(species, {}, rough, OldMomenta::kept); });
}

void compare_initial_metric(Comparison& comparison, const Scene& scene) {
  const auto side = static_cast<double>(scene.state.n);
  const Modes phi = random_modes(scene.state.n, 3, [&](double) { return 0.01 / std::pow(side, 1.5); });
  for (const double screening : {0.0, side * side}) {
    comparison.compare("screened", [&](Backend& backend) {
      backend.solve_screened_phi(scene.step.a, screening, {});
      return read_fields(backend, scene, {Quantity::phi});
    });
  }
  comparison.compare("set", [&](Backend& backend) {
    backend.set_phi(phi);
    return read_fields(backend, scene, {Quantity::phi});
  });
  comparison.compare("elliptic", [&](Backend& backend) {
    backend.solve_elliptic_b({});
    return read_fields(backend, scene, {Quantity::B, Quantity::phi, Quantity::chi});
  });
}

/// Two cycles of the accurate scheme, the second of which extrapolates with the rates that the first has left.
Readings solve_in_stages(Backend& backend, const Scene& scene) {
  PhiStep step = scene.step.phi_part();
  step.slow = SpeciesSet::only(0);
  step.rate_gain = 0.7 / step.dtau_implicit;
  StressStep stress = scene.step.stress_part();
  stress.rate_gain = step.rate_gain;
  MetricReport report;
  for (int cycle = 0; cycle < 2; ++cycle) {
    backend.predict_metric(scene.step.dtau_old, {});
    report = backend.solve_phi(step);
    backend.solve_stress(stress);
  }
  Readings readings = read_fields(backend, scene, {Quantity::phi, Quantity::B, Quantity::chi, Quantity::hij});
  readings.push_back(
      {"report", agreed(backend.comm(), {0.1 + report.mean_phi, report.mean_density}), Reading::Kind::numbers});
  return readings;
}

/// The moves of one species, from a fraction of a cell to several times round the box.
void compare_moves(Comparison& comparison, const Scene& scene, const std::string& theory, int species) {
  const double a = scene.step.a;
  const double cell = 1 / static_cast<double>(scene.state.n);
  const double kick = 5 * cell;  // changes q by about a third
  const std::vector<std::pair<std::string, Move>> moves{
      {"kick", {a, kick, a, 0}},
      {"drift", {a, 0, a, 0.3 * cell}},
      {"kick and drift", {a, kick, 1.1 * a, 1.5 * cell}},
      {"unrelaxed move", {a, kick, 1.1 * a, 0.7 * cell, false}},
      {"move round the box", {a, kick, 1.1 * a, 2.6}},
      {"move by phi alone",
       {.a_kick = a, .dtau_kick = kick, .a_drift = 1.1 * a, .dtau_drift = 1.5 * cell, .dtau_chi_and_b = 0}},
      {"impulse of chi and b",
       {.a_kick = a, .dtau_kick = kick, .a_drift = 1.1 * a, .dtau_drift = 1.5 * cell, .dtau_chi_and_b = 8 * cell}},
      {"drift", {a, 0, a, -0.4}}};
  for (const auto& entry : moves) {
    const Move& move = entry.second;
    comparison.compare(theory + " " + entry.first, [&](Backend& backend) {
      const bool finite = backend.move(species, move).finite;
      Readings readings = read_particles(backend, scene, std::max(std::abs(move.dtau_drift), 0.1 * cell));
      if (!finite) readings.front().values.assign(1, std::nan(""));
      return readings;
    });
  }
  comparison.compare("deposit after the moves", [&](Backend& backend) {
    return read_fields(backend, scene, {Quantity::T00, Quantity::p});
  });
}

/// The smallest divisor above 1, and the largest below n.
std::vector<Index> downgrades(Index n) {
  Index smallest = 2;
  while (n % smallest != 0) ++smallest;
  return smallest == n ? std::vector{n} : std::vector{smallest, n / smallest};
}

void compare_output(Comparison& comparison, const Scene& scene, Quantity quantity) {
  const std::string name = name_of(quantity);
  comparison.compare("read", [&](Backend& backend) {
    if (quantity == Quantity::hij) backend.solve_metric(scene.step);
    const Values whole = gather_field(backend, scene.state.n, quantity, scene.step.a);
    Readings readings{{name, whole}};
    for (const Index factor : downgrades(scene.state.n)) {
      // Means can cancel to nothing, so their errors are taken relative to the whole field.
      Values means = gather_field(backend, scene.state.n, quantity, scene.step.a, factor);
      means.push_back(largest_magnitude(whole));
      readings.push_back({"downgraded fields", means});
    }
    append(readings, read_spectrum(backend, scene, name, backend.spectrum(quantity, scene.step.a, scene.state.n)));
    return readings;
  });
}

}  // namespace

void check_initial_stages(Trial& trial) {
  for (const Scene& scene : strong_field_scenes()) {
    Comparison comparison(trial, scene, model_for(scene), "");
    compare_initial_particles(comparison, scene, static_cast<int>(scene.state.species.size()) - 1);
    compare_initial_metric(comparison, scene);
  }
}

void check_metric_stage(Trial& trial) {
  for (const Scene& scene : strong_field_scenes())
    for (const Gravity gravity : theories)
      for (const VectorMethod method : {VectorMethod::parabolic, VectorMethod::elliptic}) {
        Model model = model_for(scene, gravity);
        model.vector_method = method;
        const std::string variant = method == VectorMethod::elliptic ? ", elliptic" : ", parabolic";
        Comparison comparison(trial, scene, model, variant);
        comparison.compare(name_of(gravity), solving(scene));
        Scene next = scene;
        next.step.dtau_old = 0;
        comparison.compare(name_of(gravity) + ", first cycle", solving(next));
        next.step = scene.step;
        next.step.a *= 1.25;
        next.step.stress = gravity != Gravity::newton;
        comparison.compare(next.step.stress ? "GR" : "Newton, no stress", solving(next));
        // Last, since the reference that joins in is not given the rate of phi.
        comparison.compare(name_of(gravity) + " in stages",
                           [&](Backend& backend) { return solve_in_stages(backend, scene); });
      }
}

void check_move_stage(Trial& trial) {
  for (const Scene& scene : strong_field_scenes())
    for (const Gravity gravity : theories)
      for (const int order : {1, 2}) {
        Model model = model_for(scene, gravity);
        model.gradient_order = order;
        Comparison comparison(trial, scene, model, fmt::format(", order {}", order));
        for (int species = 0; species < std::ssize(scene.state.species); ++species)
          compare_moves(comparison, scene, name_of(gravity), species);
      }
}

void check_output_stage(Trial& trial) {
  for (const Scene& scene : strong_field_scenes())
    for (const Gravity gravity : theories) {
      Comparison comparison(trial, scene, model_for(scene, gravity), ", " + name_of(gravity));
      comparison.compare("read", [&](Backend& backend) { return read_potentials(backend, scene); });
      for (int q = 0; q <= static_cast<int>(Quantity::Tij); ++q)
        compare_output(comparison, scene, static_cast<Quantity>(q));
    }
}

}  // namespace lapse::validation
