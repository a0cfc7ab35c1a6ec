#include "reference/state.hpp"

#include <numbers>
#include <stdexcept>

namespace lapse::reference {
namespace {

template <std::size_t count>
std::vector<Field> listed(const std::array<Field, count>& components) {
  return {components.begin(), components.end()};
}

template <class Part>
const Part& required(const std::optional<Part>& part, const char* name) {
  if (!part) throw std::logic_error(std::string(name) + " was asked for, but has not been computed");
  return *part;
}

}  // namespace

double window(const Mode& mode, Index n) {
  double product = 1;
  for (const Index wave : mode.n) {
    const double angle = std::numbers::pi * static_cast<double>(wave) / static_cast<double>(n);
    if (wave != 0) product *= std::sin(angle) / angle;
  }
  return product;
}

ReferenceState::ReferenceState(const Model& system)
    : model(system),
      mesh{system.n},
      einstein(mesh, system.four_pi_g),
      metric{mesh.zero(), mesh.zero(), {mesh.zero(), mesh.zero(), mesh.zero()}, {}} {
  if (model.tensor_evolution) waves.emplace(fourier());
}

Matter ReferenceState::matter(SpeciesSet set) const {
  Matter chosen{{}, metric.shear};
  for (int s = 0; s < std::ssize(species); ++s)
    if (set.contains(s)) chosen.species.push_back(&species[s]);
  return chosen;
}

Field ReferenceState::rest_mass(SpeciesSet set) const {
  return rest_mass_density(mesh, matter(set), model.mass_assignment);
}

Field ReferenceState::density(SpeciesSet set, double a, MassAssignment weights) const {
  return is_relativistic() ? energy_density(mesh, matter(set), metric.phi, a, weights)
                           : rest_mass_density(mesh, matter(set), weights);
}

Field ReferenceState::source_density(const PhiStep& step) const {
  const SpeciesSet slow{is_relativistic() ? step.species.bits & step.slow.bits : 0};
  Field rho = density({step.species.bits & ~slow.bits}, step.a);
  if (slow == SpeciesSet::none()) return rho;
  const Field& phi = metric.phi;
  return rho + energy_density(mesh, matter(slow), mesh.zero(), step.a, model.mass_assignment) *
                   (1 + 3 * phi + 4.5 * phi.square());
}

TensorField ReferenceState::total_stress(SpeciesSet set, const Field& deposit_phi, double a) const {
  TensorField t = particle_stress(mesh, matter(set), deposit_phi, a, model.stress_weights);
  for (int i = 0; extra && i < 6; ++i) t.components[i] += extra->stress.components[i];
  return einstein.total_stress(t, metric.phi, a);
}

Coefficients ReferenceState::linear_modes(const LinearAmplitude& amplitude, int window_power) const {
  Coefficients c = Coefficients::Zero(fourier().size());
  if (!amplitude) return c;
  fourier().for_each_mode([&](const Mode& mode) {
    const Index square = mode.n[0] * mode.n[0] + mode.n[1] * mode.n[1] + mode.n[2] * mode.n[2];
    if (square == 0 || square > largest_square) return;
    const double k = 2 * std::numbers::pi * std::sqrt(static_cast<double>(square));
    c[mode.index] = phases[mode.index] * amplitude(k) * std::pow(window(mode, mesh.n), window_power);
  });
  return c;
}

Field ReferenceState::linear_field(const LinearAmplitude& amplitude, int window_power) const {
  return amplitude ? fourier().backward(linear_modes(amplitude, window_power)) : mesh.zero();
}

Coefficients ReferenceState::modes_of(const Potential& potential) const {
  Coefficients c = potential.modes ? fourier().tabulate(potential.modes) : Coefficients::Zero(fourier().size());
  for (const auto& [values, filter] : potential.terms)
    c += fourier().tabulate(filter) * fourier().forward(values ? from_nodes(values) : density({}, potential.a));
  return c;
}

Field ReferenceState::from_nodes(const NodeValues& value) const {
  Field f(mesh.size());
  for (Index z = 0; z < mesh.n; ++z)
    for (Index y = 0; y < mesh.n; ++y)
      for (Index x = 0; x < mesh.n; ++x) f[mesh.node(x, y, z)] = value(x, y, z);
  return f;
}

std::vector<Field> ReferenceState::components(Quantity quantity, double a) const {
  const Field& phi = metric.phi;
  const auto dv = [&](int i, int j) { return mesh.centred(required(velocity, "v")[j], i); };
  switch (quantity) {
    case Quantity::phi:
      return {phi};
    case Quantity::chi:
      return {metric.chi};
    case Quantity::B:
      return {metric.b[0] / (a * a), metric.b[1] / (a * a), metric.b[2] / (a * a)};
    case Quantity::hij:
      return listed(einstein.h(required(stress, "the stress")).components);
    case Quantity::hij_afresh:
      return listed(einstein.h(total_stress({}, phi, a)).components);
    case Quantity::T00:
      return {density({}, a)};
    case Quantity::rhoN:
      return {rest_mass({})};
    case Quantity::psiN:
      return {einstein.newtonian_phi(rest_mass({}), a)};
    case Quantity::p:
      return listed(momentum_density(mesh, matter(), phi));
    case Quantity::Tij:
      return listed(particle_stress(mesh, matter(), phi, a, model.stress_weights).components);
    case Quantity::v:
      return listed(required(velocity, "v"));
    case Quantity::theta:
      return {dv(0, 0) + dv(1, 1) + dv(2, 2)};
    case Quantity::omega:
      return {dv(1, 2) - dv(2, 1), dv(2, 0) - dv(0, 2), dv(0, 1) - dv(1, 0)};
    case Quantity::hij_evolved:
      return listed(required(waves, "the evolved h").field(fourier(), 1 / a, 0).components);
    case Quantity::hij_rate:
      return listed(required(waves, "the evolved h").field(fourier(), -1 / a, 1 / (a * hubble)).components);
  }
  throw std::logic_error("unknown quantity");
}

}  // namespace lapse::reference
