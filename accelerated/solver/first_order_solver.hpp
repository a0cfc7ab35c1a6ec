// The metric in gevolution's scheme: one pass over the particles gives all sources, with the previous phi.
#pragma once

#include "accelerated/solver/phi_solver.hpp"
#include "accelerated/solver/stress_solver.hpp"

namespace lapse::solver {

template <Engine E>
class FirstOrderSolver {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using MeshList = MeshListOf<E>;
  using Lease = typename State<E>::Lease;

  FirstOrderSolver(State<E>& state, StageClock& clock)
      : phi_(state, clock), stress_(state, clock), state_(state), engine_(state.engine), clock_(clock) {}

  MetricReport solve(const MetricStep& step) {
    if (!step.stress && !state_.is_relativistic()) return phi_.solve_phi(step.phi_part());
    state_.previous_phi.reset();
    const Lease divergence = state_.pool.lease(3);
    Lease rho = state_.pool.lease();
    const MeshList v = divergence.list();
    const double excess_density = deposit_sources(step, rho[0], v);
    const double elliptic_b = stress_.is_elliptic() ? stress_.solve_elliptic_b(step.sources.momentum) : 0;

    MetricReport report;
    if (state_.is_relativistic()) {
      report = phi_.solve_relativistic_phi(step.phi_part(), rho[0], excess_density);
      if (step.dtau_old > 0) state_.previous_phi.emplace(std::move(rho));
    } else {
      std::swap(state_.phi, rho[0]);
      report = phi_.solve_phi(step.phi_part());
      state_.previous_phi.emplace(std::move(rho));
    }
    stress_.use_stress(step.stress_part(), v, elliptic_b, report);
    return report;
  }

 private:
  static Real real(double value) { return static_cast<Real>(value); }

  /// Returns the mean density less that of the rest mass.
  double deposit_sources(const MetricStep& step, const Mesh& rho, const MeshList& v) {
    const auto stage = clock_.time("deposit");
    const MeshList meshes{v[0], v[1], v[2], &rho};
    const double coupling = 2 * state_.model.four_pi_g / step.a * state_.side();
    const SpeciesSet stress = stress_.has_mixed_weights() ? step.sources.stress : SpeciesSet::none();
    const bool tsc = state_.model.uses_tsc();
    const SpeciesSet density = tsc ? SpeciesSet::none() : step.sources.density;
    double tally = tsc && state_.is_relativistic() ? state_.add_tsc_energy(step.sources.density, rho, step.a) : 0;
    state_.for_each_species({density.bits | stress.bits}, [&](const auto& particles, double mu, int s) {
      const formulae::SourceDeposit<Real> formula{.rho = rho.nodes(),
                                                  .divergence = State<E>::template nodes_of<3>(meshes),
                                                  .phi = state_.phi.nodes(),
                                                  .mu = real(density.contains(s) ? mu : 0),
                                                  .a = real(step.a),
                                                  .stress_mu = real(stress.contains(s) ? mu * coupling : 0),
                                                  .shear = state_.shear};
      tally += engine_.deposit(formula, particles);
    });
    engine_.reduce_ghosts(meshes);
    return engine_.domain().total(tally) / state_.volume();
  }

  PhiSolver<E> phi_;
  StressSolver<E> stress_;
  State<E>& state_;
  E& engine_;
  StageClock& clock_;
};

}  // namespace lapse::solver
