#include "common/initial/basic_generator.hpp"

#include <utility>

#include "common/initial/thermal_momenta.hpp"

namespace lapse {

BasicGenerator::BasicGenerator(Settings settings, Background background, std::vector<Layout> layouts,
                               Amplitudes amplitudes, std::vector<std::string> warnings)
    : settings_(std::move(settings)),
      background_(std::move(background)),
      field_(random_field_of(settings_.initial)),
      live_{settings_.n, settings_.initial.sphere},
      layouts_(std::move(layouts)),
      amplitudes_(std::move(amplitudes)),
      warnings_(std::move(warnings)) {}

std::vector<SpeciesInfo> BasicGenerator::species() const {
  std::vector<SpeciesInfo> all;
  for (std::size_t s = 0; s < layouts_.size(); ++s) {
    const auto& lattice = layouts_[s].lattice;
    const Index count = lattice ? lattice->count() : 0;
    const SpeciesSettings& species = settings_.species[s];
    all.push_back({species.tag, count, count > 0 ? species.density / static_cast<double>(count) : 0});
  }
  return all;
}

std::vector<StartingLattice> BasicGenerator::lattices() const {
  const auto* transfer = std::get_if<TransferAmplitudes>(&amplitudes_);
  const double displacement = rms_displacement(
      transfer != nullptr ? transfer->populations.front().density : number_contrast(std::get<Spline>(amplitudes_)),
      live_.reach());
  std::vector<StartingLattice> all;
  for (std::size_t s = 0; s < layouts_.size(); ++s) {
    const auto& lattice = layouts_[s].lattice;
    if (lattice && !settings_.species[s].non_cold) all.push_back({settings_.species[s].tag, *lattice, displacement});
  }
  return all;
}

void BasicGenerator::realise(Initializer& backend) const {
  const auto all = species();
  for (int s = 0; s < std::ssize(all); ++s) backend.add_species(all[s].particle_mass, source_of(s));
  std::visit([&](const auto& amplitudes) { perturb(backend, amplitudes); }, amplitudes_);
  if (needs_initial_metric(settings_)) backend.solve_elliptic_b(cold_species_of(settings_));
}

ParticleSource BasicGenerator::source_of(int species) const {
  const auto& layout = layouts_[species].lattice;
  if (!layout) return [](const Subdomain&, const auto&) {};
  const auto p = settings_.species[species].non_cold;
  if (!p) return [&lattice = *layout](const Subdomain& subdomain, const auto& sink) { lattice.emit(subdomain, sink); };

  return [&lattice = *layout, seed = field_.seed + *p, unit = background_.thermal_momentum(*p)](
             const Subdomain& subdomain, const auto& sink) {
    std::vector<Particle> warm;
    lattice.emit(subdomain, [&](std::span<const Particle> at_rest) {
      warm.assign(at_rest.begin(), at_rest.end());
      for (Particle& particle : warm) {
        particle.q = thermal_deviate(seed, particle.id);
        for (double& component : particle.q) component *= unit;
      }
      sink(warm);
    });
  };
}

OldMomenta BasicGenerator::old_momenta(int species) const {
  return settings_.species[species].non_cold ? OldMomenta::kept : OldMomenta::replaced;
}

void BasicGenerator::perturb(Initializer& backend, const TransferAmplitudes& amplitudes) const {
  for (const auto& [selection, density, divergence, species] : amplitudes.populations) {
    backend.displace(species, selection, displacement_potential(density, species));
    backend.set_momenta(species, selection, potential_of(divergence), old_momenta(species));
  }
  if (needs_initial_metric(settings_)) backend.set_phi(potential_of(amplitudes.potential));
}

// With only a density to go by, assume the growing mode: phi from the particles, and q from a constant phi.
void BasicGenerator::perturb(Initializer& backend, const Spline& density) const {
  const Cosmology& cosmology = background_.cosmology();
  const double a = 1 / (1 + settings_.initial_redshift);
  const double hubble = background_.hubble(a);
  const bool relativistic = settings_.gravity == Gravity::general_relativity;
  const double screening = relativistic ? 3 * (hubble * hubble + background_.four_pi_g() * cosmology.matter() / a) : 0;
  double radiation = cosmology.radiation() / a;  // and the kinetic energy of non-cold species
  for (int p = 0; p < std::ssize(cosmology.non_cold); ++p) {
    radiation += background_.non_cold_density(p, a) - cosmology.non_cold[p].density;
  }

  const auto contrast = number_contrast(density);
  const Potential shift = displacement_potential(contrast, 0);
  for (int s = 0; s < std::ssize(layouts_); ++s) {
    if (layouts_[s].lattice) backend.displace(s, {}, shift);
  }
  backend.solve_screened_phi(a, screening, {});
  // Where the lattice shows on the mesh, phi has each particle's own well, so the flow is taken from linear theory.
  const auto& cold = layouts_.front().lattice;
  const bool from_theory = settings_.scheme == Scheme::accurate && cold && !cold->repeats_with_mesh();
  double pull = 0;
  for (const SpeciesInfo& one : species())
    pull += background_.four_pi_g() * one.particle_mass * static_cast<double>(one.count) / a;
  for (int s = 0; s < std::ssize(layouts_); ++s) {
    const double enthalpy = 1.5 * cosmology.matter() + (settings_.species[s].non_cold ? 1 : 2) * radiation;
    const double factor = a * background_.density(a) / (hubble * enthalpy);
    if (!layouts_[s].lattice) continue;
    if (from_theory) {
      const auto divergence = [=](double k) { return -factor * pull * contrast(k) / (1 + screening / (k * k)); };
      backend.set_momenta(s, {}, potential_of(divergence), old_momenta(s));
    } else {
      backend.set_momenta_from_phi(s, factor, old_momenta(s));
    }
  }
}

std::function<double(double)> BasicGenerator::number_contrast(const Spline& density) const {
  const double hubble = background_.hubble(1 / (1 + settings_.initial_redshift));
  const double gauge_term = settings_.gravity == Gravity::general_relativity ? 7.5 * hubble * hubble : 0;
  return [=](double k) { return density(k) * (1 + gauge_term / (k * k)); };
}

Modes BasicGenerator::displacement_potential(const std::function<double(double)>& density, int species) const {
  return potential_modes(field_, live_, density, Window::nearest_grid_point, layouts_[species].response);
}

Modes BasicGenerator::potential_of(const std::function<double(double)>& source) const {
  return potential_modes(field_, live_, source, Window::none, DisplacementResponse(live_.n));
}

}  // namespace lapse
