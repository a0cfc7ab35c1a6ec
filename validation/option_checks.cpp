// The operations that only some runs use, each against the reference in strong fields.

#include <fmt/format.h>

#include <algorithm>

#include "validation/checks.hpp"
#include "validation/comparison.hpp"

namespace lapse::validation {
namespace {

constexpr Symmetric strong_shear{0.02, -0.013, 0.017, -0.031, 0.011, 0.011};

/// Those with an empty species, with faces, with two species and with empty ranks.
std::vector<Scene> small_scenes() {
  std::vector<Scene> scenes = strong_field_scenes();
  std::erase_if(scenes, [](const Scene& scene) { return scene.state.n < 5 || scene.state.n > 9; });
  return scenes;
}

int last_species(const Scene& scene) { return static_cast<int>(scene.state.species.size()) - 1; }

Values noise(Index count, std::uint64_t seed, double size) {
  Random random(seed);
  Values values(count);
  for (double& value : values) value = static_cast<float>(random.uniform(-size, size));
  return values;
}

FilteredField filtered_noise(Index n, double size) {
  return {[n, values = noise(n * n * n, 5, size)](Index x, Index y, Index z) { return values[(z * n + y) * n + x]; },
          random_modes(n, 6, [](double length) { return 1 / length; })};
}

void give_phases(Backend& backend, Index n) {
  const Index largest = n * n / 2;
  const auto modulus = [largest](double length) {
    return length * length < static_cast<double>(largest) + 0.5 ? 1 : 0;
  };
  backend.set_phases(random_modes(n, 4, modulus), largest);
}

LinearAmplitude wavy(double size, Index n) {
  return [=](double k) { return size * (0.3 + std::cos(k)) / std::pow(static_cast<double>(n), 1.5); };
}

Values saved(Backend& backend, const StateArray& array) {
  Values values(array.length);
  backend.save_array(array.name, [&](Index first, std::span<const double> part) {
    for (const double value : part) values.at(first++) += value;
  });
  backend.comm().sum(values);
  return values;
}

void restore(Backend& backend, const std::string& name, const Values& values) {
  backend.restore_array(name, [&](Index first, std::span<double> part) {
    std::copy_n(values.begin() + first, part.size(), part.begin());
  });
}

void compare_sources(Trial& trial, Scene scene, Gravity gravity, VectorMethod method) {
  Model model = model_for(scene, gravity);
  model.vector_method = method;
  const Index n = scene.state.n;
  scene.step.sources = {SpeciesSet::only(0), {}, SpeciesSet::only(last_species(scene))};
  if (method == VectorMethod::elliptic) scene.step.sources = {{}, SpeciesSet::only(0), SpeciesSet::only(0)};
  scene.step.linear_density = wavy(0.5, n);
  scene.step.linear_chi = wavy(0.002, n);
  Comparison(trial, scene, model, "").compare(name_of(gravity) + " with linear fields", [&](Backend& backend) {
    give_phases(backend, n);
    if (gravity != Gravity::newton) backend.set_shear(strong_shear);
    backend.predict_metric(scene.step.dtau_old, wavy(0.01, n));
    return solving(scene)(backend);
  });
}

Readings read_densities(Backend& backend, const Scene& scene) {
  const Index n = scene.state.n;
  give_phases(backend, n);
  backend.set_shear(strong_shear);
  Readings readings;
  for (const bool full : {false, true}) {
    DensitySpectrum request{Quantity::T00, scene.step.a, n, {SpeciesSet::only(0), wavy(0.5, n)}, {}, full};
    const std::string window = full ? ", full window" : "";
    append(readings, read_spectrum(backend, scene, "a species" + window, backend.density_spectrum(request)));
    request.quantity = Quantity::rhoN;
    request.crossed_with = Density{{}, wavy(-0.2, n)};
    Values crossed;
    const SpectrumBins bins = backend.density_spectrum(request);
    for (const BinSums& sums : bins.sums()) crossed.push_back(sums.power);
    readings.push_back({"cross spectrum" + window, crossed});
  }
  return readings;
}

/// v is weighted by the density, since it is as inexact as the weights where these are tiny.
Readings read_velocity(Backend& backend, const Scene& scene) {
  const Index n = scene.state.n;
  const double a = scene.step.a;
  backend.update_velocity(a, {}, 1);
  Values v = gather_field(backend, n, Quantity::v, a);
  const Values density = gather_field(backend, n, Quantity::rhoN, a);
  for (std::size_t i = 0; i < v.size(); ++i) v[i] *= density[i / 3];
  Readings readings{{"v", v}};

  for (int i = 0; i < 3; ++i) restore(backend, fmt::format("v_{}", "xyz"[i]), noise(n * n * n, 7 + i, 1));
  backend.update_velocity(a, SpeciesSet::none(), 1.25);
  for (const Quantity quantity : {Quantity::v, Quantity::theta, Quantity::omega}) {
    readings.push_back({name_of(quantity) + " of empty nodes", gather_field(backend, n, quantity, a)});
    append(readings, read_spectrum(backend, scene, name_of(quantity), backend.spectrum(quantity, a, n)));
  }
  return readings;
}

void compare_moves(Trial& trial, const Scene& scene, Gravity gravity, int order) {
  Model model = model_for(scene, gravity);
  model.gradient_order = order;
  const double cell = 1 / static_cast<double>(scene.state.n);
  const Move move{scene.step.a, 5 * cell, 1.1 * scene.step.a, 1.5 * cell, true, true, 0.75};
  const std::string stage = gravity == Gravity::newton ? "Newton with chi" : "GR with shear";
  Comparison(trial, scene, model, "").compare(fmt::format("{}, order {}", stage, order), [&](Backend& backend) {
    backend.set_shear(strong_shear);
    backend.move(0, move);
    Readings readings = read_particles(backend, scene, move.dtau_drift);
    readings.push_back({"largest q", {backend.largest_momentum(0), backend.largest_momentum(last_species(scene))}});
    return readings;
  });
}

void compare_filtered(Trial& trial, const Scene& scene) {
  const Index n = scene.state.n;
  const double side = static_cast<double>(n);
  const FilteredField density{{}, random_modes(n, 8, [&](double) { return scene.four_pi_g / std::pow(side, 3); })};
  const Potential potential({filtered_noise(n, 0.1 / side), density}, scene.step.a);
  Comparison comparison(trial, scene, model_for(scene), "");
  comparison.compare("filtered fields", [&](Backend& backend) {
    backend.set_phi(potential);
    return read_fields(backend, scene, {Quantity::phi});
  });
  comparison.compare("filtered fields", [&](Backend& backend) {
    backend.set_phases(potential, 3 * n * n);
    const DensitySpectrum request{.bins = n, .density = {SpeciesSet::none(), wavy(1, n)}};
    return read_spectrum(backend, scene, "phases", backend.density_spectrum(request));
  });
}

Values sampled(Backend& backend, const Scene& scene, Quantity quantity) {
  const std::vector<Particle>& indices = scene.state.species[0].particles;
  const Subdomain subdomain = backend.subdomain();
  const int components = component_count(quantity);
  std::vector<Triple> points;
  std::vector<std::size_t> numbers;
  for (std::size_t i = 0; i < indices.size(); ++i) {
    const auto cell = [&](int axis) {
      return static_cast<Index>(indices[i].x[axis] * static_cast<double>(scene.state.n));
    };
    if (cell(1) < subdomain.y_begin || cell(1) >= subdomain.y_end || cell(2) < subdomain.z_begin ||
        cell(2) >= subdomain.z_end)
      continue;
    points.push_back(indices[i].x);
    numbers.push_back(i);
  }
  Values own(points.size() * components);
  backend.sample_field(quantity, scene.step.a, [&](const FieldSampler& sampler) { sampler(points, own); });
  Values all(indices.size() * components);
  for (std::size_t i = 0; i < own.size(); ++i) all[numbers[i / components] * components + i % components] = own[i];
  backend.comm().sum(all);
  return all;
}

/// For each particle, the times that it was handed over, plus its potential.
Values shell_members(Backend& backend, const Scene& scene, const ShellRegion& shell) {
  Values members(scene.state.species[0].particles.size());
  backend.read_shell(0, shell, [&](std::span<const Particle> particles, std::span<const LocalPotential> potentials) {
    for (std::size_t i = 0; i < particles.size(); ++i) members.at(particles[i].id) += 1 + 10 * potentials[i].phi;
  });
  backend.comm().sum(members);
  return members;
}

/// Each rank feeds every so-many-th particle, a few at a time.
void feed_copy(Backend& backend, const Species& species) {
  std::vector<Particle> share;
  for (auto i = static_cast<std::size_t>(backend.comm().rank()); i < species.particles.size();
       i += backend.comm().size())
    share.push_back(species.particles[i]);
  std::span<const Particle> left = share;
  backend.feed_species(species.particle_mass, [&] {
    const auto piece = left.first(std::min<std::size_t>(left.size(), 97 * (1 + backend.comm().rank())));
    left = left.subspan(piece.size());
    return piece;
  });
}

}  // namespace

void check_species_stage(Trial& trial) {
  for (const Scene& scene : small_scenes()) {
    for (const Gravity gravity : theories) {
      for (const auto method : {VectorMethod::parabolic, VectorMethod::elliptic})
        compare_sources(trial, scene, gravity, method);
      for (const int order : {1, 4}) compare_moves(trial, scene, gravity, order);
      Comparison(trial, scene, model_for(scene, gravity), "").compare("velocity", [&](Backend& backend) {
        return read_velocity(backend, scene);
      });
    }
    Comparison(trial, scene, model_for(scene), "").compare("density", [&](Backend& backend) {
      return read_densities(backend, scene);
    });
    compare_filtered(trial, scene);
  }
}

void check_stress_stage(Trial& trial) {
  for (Scene& scene : small_scenes())
    for (const auto weights : {StressWeights::mixed, StressWeights::cloud_in_cell}) {
      Model model = model_for(scene);
      model.stress_weights = weights;
      model.tensor_evolution = model.anisotropic_expansion = true;
      scene.step.acceleration = 2 * squared(scene.step.hubble);
      const std::string stage = weights == StressWeights::mixed ? "mixed weights" : "CIC weights";
      Comparison(trial, scene, model, "").compare(stage, [&](Backend& backend) {
        backend.set_shear(strong_shear);
        Readings readings = solving(scene)(backend);
        MetricStep longer = scene.step;
        longer.dtau_old *= 4;
        const Symmetric mean = backend.solve_metric(longer).mean_stress;
        readings.push_back({"mean stress", {mean.begin(), mean.end()}});
        append(readings, read_fields(backend, scene, {Quantity::Tij, Quantity::hij_evolved, Quantity::hij_rate}));
        append(readings,
               read_spectrum(backend, scene, "evolved hij", backend.spectrum(Quantity::hij_evolved, 1, scene.state.n)));
        return readings;
      });
    }
}

void check_transfer_stage(Trial& trial) {
  for (const Scene& scene : small_scenes()) {
    Model model = model_for(scene);
    model.tensor_evolution = true;
    Comparison comparison(trial, scene, model, "");
    comparison.compare("cones", [&](Backend& backend) {
      Readings readings{
          {"full shell", shell_members(backend, scene, {{0.1, -0.2, 0.3}, 0.35, 0.8})},
          {"part of a shell", shell_members(backend, scene, {{1.2, 1.1, 0.9}, 0.4, 1.7, {-0.6, -0.8, 0}, 0.8})},
          {"pencil", shell_members(backend, scene, {{-0.2, 0.1, 0.05}, 0, 2, {0.96, 0, 0.28}, 0.95})}};
      for (const Quantity quantity : {Quantity::phi, Quantity::chi, Quantity::B, Quantity::hij_afresh})
        readings.push_back({"samples of " + name_of(quantity), sampled(backend, scene, quantity)});
      return readings;
    });
    comparison.compare("state", [&](Backend& backend) {
      give_phases(backend, scene.state.n);
      backend.solve_metric(scene.step);
      std::vector<StateArray> arrays = backend.state_arrays();
      std::erase_if(arrays, [](const StateArray& array) { return array.name == "means"; });
      Readings readings;
      for (const StateArray& array : arrays) {
        const Values values = saved(backend, array);
        readings.push_back({"saved " + array.name.substr(0, array.name.rfind('_')), values});
        Values doubled = values;
        for (double& value : doubled) value *= 2;
        restore(backend, array.name, doubled);
        readings.push_back({"restored arrays", difference(saved(backend, array), doubled)});
      }
      return readings;
    });
    comparison.compare("fed", [&](Backend& backend) {
      feed_copy(backend, scene.state.species[0]);
      const auto particles = gather_particles(backend, last_species(scene) + 1);
      return Readings{{"x", separations(particles, scene.state.species[0].particles)},
                      {"q", momenta(particles)},
                      {"rhoN", gather_field(backend, scene.state.n, Quantity::rhoN, 1)}};
    });
  }
}

}  // namespace lapse::validation
