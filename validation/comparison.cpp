#include "validation/comparison.hpp"

#include "reference/reference.hpp"

namespace lapse::validation {
namespace {

double error_of(const Reading& got, const Reading& expected) {
  if (got.kind == Reading::Kind::field) return relative_error(got.values, expected.values);
  Values errors = difference(got.values, expected.values);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    if (got.kind == Reading::Kind::positions) {
      errors[i] = nearest_image(errors[i]) / got.scale;
    } else if (errors[i] != 0) {
      errors[i] /= expected.values.at(i);
    }
  }
  return largest_magnitude(errors);
}

}  // namespace

Comparison::Comparison(Trial& trial, const Scene& scene, const Model& model, const std::string& variant)
    : trial_(trial), loaded_(scene.state), model_(model), where_(scene.name + variant), backend_(trial.make(model)) {
  load(*backend_, loaded_);
}

void Comparison::compare(const std::string& stage, const Operation& operation) {
  const State before = gather_state(*backend_, loaded_);
  const Readings got = operation(*backend_);
  if (backend_->comm().rank() != 0) return;
  const auto twin = reference::make_backend(model_);
  if (!load_if_sound(*twin, before)) return;
  const Readings expected = operation(*twin);
  for (std::size_t r = 0; r < got.size(); ++r)
    trial_.at_most(stage + ": " + got[r].name, error_of(got[r], expected[r]), trial_.rounding(), where_);
}

bool Comparison::load_if_sound(Backend& twin, const State& state) {
  bool sound = true;
  for (std::size_t s = 0; s < state.species.size(); ++s)
    sound &= std::isfinite(largest_magnitude(separations(state.species[s].particles, loaded_.species[s].particles)));
  if (sound) {
    load(twin, state);
  } else {
    trial_.at_most("particles lost, doubled or outside the box", 1, 0, where_);
  }
  return sound;
}

std::string name_of(Gravity gravity) { return gravity == Gravity::newton ? "Newton" : "GR"; }

std::string name_of(Quantity quantity) {
  constexpr std::array names{"phi", "chi", "B", "hij",   "hij afresh", "T00",         "rhoN",    "psiN",
                             "p",   "Tij", "v", "theta", "omega",      "evolved hij", "its rate"};
  return names.at(static_cast<std::size_t>(quantity));
}

void append(Readings& readings, const Readings& more) { readings.insert(readings.end(), more.begin(), more.end()); }

Model model_for(const Scene& scene, Gravity gravity) {
  return {.n = scene.state.n, .four_pi_g = scene.four_pi_g, .gravity = gravity};
}

Readings read_fields(Backend& backend, const Scene& scene, const std::vector<Quantity>& quantities) {
  Readings readings;
  for (const Quantity quantity : quantities)
    readings.push_back({name_of(quantity), gather_field(backend, scene.state.n, quantity, scene.step.a)});
  return readings;
}

Readings read_particles(Backend& backend, const Scene& scene, double distance) {
  Readings readings;
  for (int s = 0; s < std::ssize(scene.state.species); ++s) {
    const std::vector<Particle> particles = gather_particles(backend, s);
    readings.push_back(
        {"x", separations(particles, scene.state.species[s].particles), Reading::Kind::positions, distance});
    readings.push_back({"q", momenta(particles)});
  }
  return readings;
}

Readings read_spectrum(const Backend& backend, const Scene& scene, const std::string& name, const SpectrumBins& bins) {
  Values modes;
  Values amplitudes;
  double variance = 0;
  for (const BinSums& sums : bins.sums()) {
    modes.insert(modes.end(), {sums.count, sums.k, sums.k_squared});
    const double count = std::max(sums.count, 1.0);
    const double k_cubed = std::pow(std::max(sums.k / count, 1.0), 3);
    amplitudes.push_back(std::sqrt(sums.power / count / k_cubed));
    amplitudes.push_back(std::sqrt(std::sqrt(sums.power_squared / count) / k_cubed));
    variance += sums.power / k_cubed;
  }
  for (double& amplitude : amplitudes) amplitude += std::sqrt(variance / std::pow(scene.state.n, 3));
  return {{"modes in bins", agreed(backend.comm(), modes), Reading::Kind::numbers},
          {"spectrum of " + name, agreed(backend.comm(), amplitudes), Reading::Kind::numbers}};
}

Operation solving(const Scene& scene) {
  return [&scene](Backend& backend) {
    const MetricStep& step = scene.step;
    const MetricReport report = backend.solve_metric(step);
    Readings readings = read_fields(backend, scene, {Quantity::phi, Quantity::B});
    if (step.stress) append(readings, read_fields(backend, scene, {Quantity::chi, Quantity::hij}));
    // The mean of phi can be far below phi itself, so its error is taken relative to the strength of the field.
    const Values numbers{0.1 + report.mean_phi, report.mean_density, report.non_finite ? 1.0 : 0.0};
    readings.push_back({"report", agreed(backend.comm(), numbers), Reading::Kind::numbers});
    return readings;
  };
}

}  // namespace lapse::validation
