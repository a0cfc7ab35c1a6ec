#include "validation/universe.hpp"

#include "common/stepping/leapfrog.hpp"
#include "common/stepping/stages.hpp"
#include "validation/theory.hpp"

namespace lapse::validation {
namespace {

Settings settings_of(const Universe& universe) {
  Settings settings;
  settings.cosmology = universe.cosmology;
  settings.species.resize(4);  // cold, and as many as any check loads
  settings.box_size = universe.box_size;
  settings.n = universe.n;
  settings.initial_redshift = 1 / universe.a_initial - 1;
  settings.relaxation_redshift = 2 / universe.a_initial;
  settings.courant_factor = 1e30;
  settings.time_step_limit = universe.time_step_limit;
  settings.gravity = universe.gravity;
  settings.vector_method = universe.vector_method;
  settings.gradient_order = universe.gradient_order;
  settings.scheme = universe.scheme;
  settings.metric_interval = universe.metric_interval;
  settings.mass_assignment = universe.mass_assignment;
  settings.output.snapshot_redshifts = {0};
  return settings;
}

}  // namespace

Model Universe::model() const { return make_model(settings_of(*this), background()); }

std::vector<Cycle> Universe::schedule(bool final_stress) const {
  Settings settings = settings_of(*this);
  if (final_stress) settings.output.snapshots = {Output::chi, Output::B};
  const Background expansion = background();
  return make_schedule(settings, expansion, *make_integrator(settings, expansion));
}

double Universe::step() const { return -std::log(a_initial) / static_cast<double>(schedule().size() - 1); }

void evolve(Backend& backend, const std::vector<Cycle>& schedule, int species_count) {
  for (const Cycle& cycle : schedule) {
    const auto synchronise = [&] {
      for (int species = 0; species < species_count; ++species) leapfrog_closing_kick(backend, cycle, species);
    };
    solve_metric(backend, cycle, {}, {}, {.synchronise = synchronise});
    finish_b(backend, cycle);
    for (int species = 0; species < species_count; ++species) leapfrog_step(backend, cycle, species);
  }
}

Species lattice(const std::array<Index, 3>& counts, double density, const std::function<void(Particle&)>& perturb) {
  const Index total = counts[0] * counts[1] * counts[2];
  Species species{density / static_cast<double>(total), {}};
  for (Index id = 0; id < total; ++id) {
    const std::array<Index, 3> cell{id % counts[0], id / counts[0] % counts[1], id / (counts[0] * counts[1])};
    Particle particle{.id = id};
    for (int i = 0; i < 3; ++i) particle.x[i] = (static_cast<double>(cell[i]) + 0.5) / static_cast<double>(counts[i]);
    if (perturb) perturb(particle);
    particle.x = representable_position(particle.x);
    species.particles.push_back(particle);
  }
  return species;
}

State relativistic_growing_mode(const Universe& universe, const std::vector<PlaneWave>& waves) {
  const Index n = universe.n;
  const double a = universe.a_initial;
  const double hubble = universe.background().hubble(a);
  const auto perturb = [&](Particle& particle) {
    const Triple origin = particle.x;
    for (const auto& [axis, wave, phi] : waves) {
      const double k = mesh_wavenumber(wave, n);
      // The rest mass lacks the 3 phi by which the volume element raises the density.
      const double rest_mass_contrast = -(5 + 2 * squared(k / hubble) / 3) * phi;
      particle.x[axis] -= rest_mass_contrast / k * std::sin(2 * pi * wave * origin[axis]);
      particle.q[axis] += 2 * a / (3 * hubble) * k * phi * std::sin(2 * pi * wave * origin[axis]);
    }
  };
  State state{n, {lattice({n, n, n}, universe.cosmology.matter(), perturb)}, {}};
  state[MetricField::phi] = sample(n, [&](const Triple& x) {
    double phi = 0;
    for (const PlaneWave& wave : waves) phi += wave.phi * wave.at(x);
    return phi;
  });
  return state;
}

}  // namespace lapse::validation
