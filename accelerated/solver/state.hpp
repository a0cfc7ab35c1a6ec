// The particles and meshes of an accelerated back end, and the deposits that several of its parts need.
// This folder says which formula runs when, once for all engines.
#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "accelerated/formulae/deposits.hpp"
#include "accelerated/formulae/modal.hpp"
#include "accelerated/formulae/tsc.hpp"
#include "accelerated/solver/mesh_pool.hpp"
#include "common/backend/backend.hpp"

namespace lapse::solver {

inline constexpr formulae::Three<formulae::Step> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

template <Engine E>
struct State {
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using MeshList = std::vector<const Mesh*>;
  using ModeArray = typename E::ModeArray;
  using Lease = typename MeshPool<E>::Lease;

  template <class... Options>
  explicit State(const Model& system, const Options&... options)
      : model(system), engine(system.n, options...), pool(engine), phi(pool.take()) {
    for (int i = 0; model.tensor_evolution && i < 15; ++i) waves.push_back(engine.make_modes());
  }

  /// Allocates a mesh, as zeros, at its first use: a plain Newton run has no mesh but phi.
  Mesh& ensure_allocated(Mesh& mesh) {
    if (!mesh) mesh = pool.take();
    return mesh;
  }
  template <std::size_t Count>
  MeshList ensure_allocated(std::array<Mesh, Count>& meshes) {
    MeshList list;
    for (Mesh& mesh : meshes) list.push_back(&ensure_allocated(mesh));
    return list;
  }
  /// The same, and zero in any case.
  Mesh& zeroed(Mesh& mesh) {
    if (mesh) engine.clear(mesh);
    return ensure_allocated(mesh);
  }
  template <std::size_t Count>
  MeshList zeroed(std::array<Mesh, Count>& meshes) {
    MeshList list;
    for (Mesh& mesh : meshes) list.push_back(&zeroed(mesh));
    return list;
  }
  /// Calls `visit(particles, mu, number)` for each species of the set that has particles.
  template <class Visit>
  void for_each_species(SpeciesSet set, const Visit& visit) const {
    for (int s = 0; s < std::ssize(species); ++s) {
      if (set.contains(s) && species[s].count() > 0) visit(species[s], species[s].particle_mass() * volume(), s);
    }
  }
  /// Adds `formula(mu)` of each species to `meshes` and reduces their ghost cells.
  template <class MakeFormula>
  void deposit(SpeciesSet set, const MeshList& meshes, const MakeFormula& formula) {
    for_each_species(set, [&](const auto& particles, double mu, int /*s*/) { engine.deposit(formula(mu), particles); });
    engine.reduce_ghosts(meshes);
  }
  void deposit_mass(SpeciesSet set, const Mesh& rho) {
    if (!model.uses_tsc()) return deposit_cic_mass(set, rho);
    deposit(set, {&rho}, [&](double mu) { return formulae::TscMassDeposit<Real>{rho.nodes(), real(mu)}; });
  }
  /// T00 in GR, and rhoN in Newton mode.
  void deposit_density(SpeciesSet set, const Mesh& rho, double a) {
    if (!model.uses_tsc()) return deposit_cic_density(set, rho, a);
    if (!is_relativistic()) return deposit_mass(set, rho);
    add_tsc_energy(set, rho, a);
    engine.reduce_ghosts({&rho});
  }
  /// Leaves the ghost cells unreduced. Returns this rank's sum of T00 less the rest mass.
  double add_tsc_energy(SpeciesSet set, const Mesh& rho, double a) {
    double tally = 0;
    for_each_species(set, [&](const auto& particles, double mu, int /*s*/) {
      tally += engine.deposit(formulae::TscEnergyDeposit<Real>{rho.nodes(), phi.nodes(), real(mu), real(a), shear},
                              particles);
    });
    return tally;
  }
  void deposit_cic_mass(SpeciesSet set, const Mesh& rho) {
    deposit(set, {&rho}, [&](double mu) { return formulae::MassDeposit<Real>{rho.nodes(), real(mu)}; });
  }
  void deposit_cic_density(SpeciesSet set, const Mesh& rho, double a) {
    if (!is_relativistic()) return deposit_cic_mass(set, rho);
    deposit(set, {&rho}, [&](double mu) {
      return formulae::EnergyDeposit<Real>{rho.nodes(), phi.nodes(), real(mu), real(a), shear};
    });
  }
  void deposit_momentum(SpeciesSet set, const MeshList& momentum) {
    deposit(set, momentum, [&](double mu) {
      return formulae::MomentumDeposit<Real>{nodes_of<3>(momentum), phi.nodes(), real(mu)};
    });
  }
  /// `factor` T_ij with `deposit_phi`, into six meshes or as a TraceFreeTensor into five.
  void deposit_stress(SpeciesSet set, const MeshList& stress, const Mesh& deposit_phi, double a, double factor) {
    deposit(set, stress, [&](double mu) {
      return formulae::StressDeposit<Real>{nodes_of<6>(stress), deposit_phi.nodes(), real(factor * mu), real(a), shear};
    });
    if (model.stress_weights == StressWeights::mixed) return;
    for (const int index : {1, 2, 4}) {  // xy, xz and yz
      const int i = index / 4;
      const int j = index == 1 ? 1 : 2;
      formulae::SpreadDeposit<Real> formula{.phi = deposit_phi.nodes(), .stress_mu = real(factor), .a = real(a)};
      formula.site[i] = formula.site[j] = 0.5;
      formula.left[i] = formula.right[j] = 1;
      engine.clear(*stress[index]);
      spread(set, *stress[index], formula);
    }
  }
  /// All layers of a SpreadDeposit, whose three mu are given per unit mu.
  void spread(SpeciesSet set, const Mesh& mesh, const formulae::SpreadDeposit<Real>& per_mu) {
    for_each_species(set, [&](const auto& particles, double mu, int /*s*/) {
      formulae::SpreadDeposit<Real> formula = per_mu;
      formula.mesh = mesh.nodes();
      formula.shear = shear;
      for (Real* factor : {&formula.rest_mu, &formula.energy_mu, &formula.stress_mu}) *factor *= real(mu);
      for (formula.layer = formula.site[2] > 0 ? -1 : 0; formula.layer <= 1; ++formula.layer) {
        engine.deposit(formula, particles);
      }
    });
    engine.reduce_ghosts({&mesh});
  }

  /// Adds `factor` times those of the sources that are allocated.
  void add_extra(const MeshList& meshes, std::span<const Mesh> sources, double factor = 1) {
    for (std::size_t i = 0; i < sources.size() && sources[i]; ++i) {
      engine.on_nodes(formulae::ThreePoint<Real>{meshes[i]->nodes(), sources[i].nodes(), {}, {real(factor), 0, 0}});
    }
  }

  /// The mean density of rest mass.
  [[nodiscard]] double rest_mass(SpeciesSet set) const {
    double mass = 0;
    for_each_species(set, [&](const auto& particles, double /*mu*/, int /*s*/) {
      mass += particles.particle_mass() * static_cast<double>(particles.count());
    });
    return mass;
  }
  [[nodiscard]] const Mesh& stress_phi() { return previous_phi ? (*previous_phi)[0] : phi; }

  [[nodiscard]] formulae::WaveArrays<Real> wave_arrays() {
    formulae::WaveArrays<Real> arrays{};
    for (int i = 0; i < 5; ++i) {
      arrays.u[i] = waves.at(i).data();
      arrays.rate[i] = waves.at(5 + i).data();
      arrays.force[i] = waves.at(10 + i).data();
    }
    return arrays;
  }
  [[nodiscard]] bool is_relativistic() const { return model.gravity == Gravity::general_relativity; }
  [[nodiscard]] double side() const { return static_cast<double>(model.n); }
  [[nodiscard]] double volume() const { return std::pow(side(), 3); }
  static Real real(double value) { return static_cast<Real>(value); }
  /// Null where the list is shorter.
  template <std::size_t Count>
  static std::array<Real*, Count> nodes_of(const MeshList& meshes) {
    std::array<Real*, Count> nodes{};
    for (std::size_t i = 0; i < Count && i < meshes.size(); ++i) nodes[i] = meshes[i]->nodes();
    return nodes;
  }

  Model model;
  E engine;
  MeshPool<E> pool;
  std::deque<typename E::Species> species;

  // Between calls these have their ghost cells.
  Mesh phi, chi;
  std::array<Mesh, 3> b;
  double mean_phi = 0;      ///< carried in double, because the mean's equation has a large gain
  Mesh phi_rate, chi_rate;  ///< of the accurate scheme, without ghost cells
  double mean_phi_rate = 0;
  formulae::MeanShear<Real> shear;

  std::array<Mesh, 3> velocity;
  std::vector<ModeArray> waves;  ///< u, u' and the force, each as a TraceFreeTensor
  ModeArray phases;
  Index largest_square = 0;  ///< of the phases

  // The last stress is never stored. These say how to deposit it again, should h be asked for.
  std::optional<Lease> previous_phi;  ///< if the stress took the phi from before the last solve
  double stress_a = 1;
  SpeciesSet stress_species;
  double hubble = 1;  ///< of the last solve

  /// Of extensions. Their sources come on top of the particles' rho, M and T.
  struct Extra {
    std::deque<Mesh> fields;
    std::map<std::string, Mesh*> arrays;  ///< the fields that checkpoints hold
    Mesh density;
    std::array<Mesh, 3> momentum;
    formulae::TraceFreeTensor<Mesh> stress;
  } extra;
};

}  // namespace lapse::solver
