// phi from the density.
#pragma once

#include "accelerated/formulae/projections.hpp"
#include "accelerated/solver/linear_field.hpp"
#include "accelerated/solver/solve_ends.hpp"

namespace lapse::solver {

template <Engine E>
class PhiSolver {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using MeshList = MeshListOf<E>;
  using Lease = typename State<E>::Lease;

  PhiSolver(State<E>& state, StageClock& clock) : state_(state), engine_(state.engine), clock_(clock) {}

  void predict(double dtau, const LinearAmplitude& chi_change) {
    if (!state_.is_relativistic()) return;
    const auto stage = clock_.time("phi");
    state_.add_extra({&state_.phi}, std::span(&state_.ensure_allocated(state_.phi_rate), 1), dtau);
    engine_.fill_ghosts({&state_.phi});
    state_.mean_phi += dtau * state_.mean_phi_rate;
    if (state_.chi_rate) {
      state_.add_extra({&state_.chi}, std::span(&state_.chi_rate, 1), dtau);
      engine_.fill_ghosts({&state_.chi});
    }
    if (!chi_change) return;
    const Mesh& chi = state_.ensure_allocated(state_.chi);
    Lease change = state_.pool.lease_for_overwrite();
    const auto modes = engine_.zero_modes(change[0], LinearField<E>(state_, chi_change, 1, 0).added_to(0));
    const auto add = [&](Index /*i*/, const auto& apply) {
      return apply(formulae::Accumulate<Real>{chi.nodes(), change[0].nodes()});
    };
    engine_.fft_backward(modes, change.list(), add, {&chi});
  }

  MetricReport solve_phi(const PhiStep& step) {
    state_.previous_phi.reset();
    if (state_.is_relativistic()) {
      Lease rho = state_.pool.lease();
      return solve_relativistic_phi(step, rho[0], deposit_energy(step, rho[0]));
    }
    MetricReport report;
    state_.mean_phi = solve_newtonian_phi(step.a, 0, step.species, step.linear_density);
    check_finite("phi", state_.mean_phi, report);
    return report;
  }

  /// phi = -(4 pi G / a) rhoN / (k^2 + screening)
  double solve_newtonian_phi(double a, double screening, SpeciesSet species, const LinearAmplitude& linear = {}) {
    {
      const auto stage = clock_.time("deposit");
      state_.deposit_mass(species, state_.zeroed(state_.phi));
      state_.add_extra({&state_.phi}, std::span(&state_.extra.density, 1));
    }
    const auto stage = clock_.time("phi");
    const MeshList mesh{&state_.phi};
    // The mean is dropped anyway, and would only add its rounding errors to the other modes.
    const formulae::Affine<Real> contrast{state_.phi.nodes(), state_.phi.nodes(), 1, real(-state_.rest_mass(species))};
    const auto source = engine_.fft_forward(mesh, [&](Index /*i*/, const auto& apply) { return apply(contrast); });
    const formulae::ScreenedPoisson<Real> poisson{real(-state_.model.four_pi_g / a), real(screening)};
    return finish(engine_,
                  engine_.apply_in_k_space(source, mesh, LinearField<E>(state_, linear, 1, 1).added_to(0), poisson),
                  mesh);
  }

  /// Turns `rho` into the new phi and swaps it with the state's. `excess` is its mean less that of the rest mass.
  MetricReport solve_relativistic_phi(const PhiStep& step, Mesh& rho, double excess) {
    MetricReport report;
    if (step.dtau_implicit > 0) {
      state_.mean_phi = solve_hamiltonian_constraint(step, rho, excess + add_extra_density(rho));
      std::swap(state_.phi, rho);
    }
    report.mean_phi = state_.mean_phi;
    report.mean_density = state_.rest_mass(step.species) + excess;
    check_finite("phi", state_.mean_phi, report);
    return report;
  }

  /// Sets `mesh` to the field.
  double realise(const Potential& potential, const Mesh& mesh) {
    if (potential.terms.empty()) return finish(engine_, engine_.load_modes(potential.modes, mesh), {&mesh});
    // `mesh` may be phi, which the density needs until the end.
    Lease field = state_.pool.lease_for_overwrite();
    auto filter = engine_.make_modes();
    auto sum = engine_.make_modes();
    BackwardModes<Mesh> result;
    for (const FilteredField& term : potential.terms) {
      engine_.load_modes(term.filter, field[0], formulae::StoreModes<Real>{filter.data()});
      engine_.clear(field[0]);
      if (term.values) {
        engine_.load_nodes(term.values, field[0]);
      } else {
        state_.deposit_density({}, field[0], potential.a);
      }
      const Mesh* output = &term == &potential.terms.back() ? &mesh : nullptr;
      result = engine_.apply_in_k_space(engine_.fft_forward(field.list(), no_stencils), {output},
                                        formulae::SumFiltered<Real>{filter.data(), sum.data()});
    }
    return finish(engine_, result, {&mesh});
  }

 private:
  static Real real(double value) { return static_cast<Real>(value); }

  /// T00. Returns its mean less that of the rest mass.
  double deposit_energy(const PhiStep& step, const Mesh& rho) {
    const auto stage = clock_.time("deposit");
    const bool tsc = state_.model.uses_tsc();
    double tally = 0;
    state_.for_each_species(step.species, [&](const auto& particles, double mu, int s) {
      const Real* phi = state_.phi.nodes();
      const formulae::SlowEnergyDeposit<Real> slow{rho.nodes(), phi, real(mu), real(step.a), state_.shear};
      const auto add = [&](const auto& formula) { tally += engine_.deposit(formula, particles); };
      if (step.slow.contains(s)) return tsc ? add(formulae::TscSlowEnergyDeposit<Real>{slow}) : add(slow);
      if (tsc) return add(formulae::TscEnergyDeposit<Real>{rho.nodes(), phi, slow.mu, slow.a, state_.shear});
      add(formulae::EnergyDeposit<Real>{rho.nodes(), phi, slow.mu, slow.a, state_.shear});
    });
    engine_.reduce_ghosts({&rho});
    return engine_.domain().total(tally) / state_.volume();
  }

  /// Returns its mean.
  double add_extra_density(const Mesh& rho) {
    const Mesh& density = state_.extra.density;
    if (!density) return 0;
    state_.add_extra({&rho}, std::span(&density, 1));
    return engine_.on_nodes(formulae::Affine<Real>{density.nodes(), density.nodes()});
  }

  double solve_hamiltonian_constraint(const PhiStep& step, const Mesh& rho, double excess_density) {
    const auto stage = clock_.time("phi");
    const MeshList mesh{&rho};
    const double coupling = state_.model.four_pi_g / step.a;
    const double friction = 3 * step.hubble / step.dtau_implicit;
    Real* rate = state_.phi_rate ? state_.phi_rate.nodes() : nullptr;
    const formulae::PhiSource<Real> source{.rho = rho.nodes(),
                                           .phi = state_.phi.nodes(),
                                           .chi = state_.ensure_allocated(state_.chi).nodes(),
                                           .coupling = real(coupling),
                                           .mean_density = real(step.mean_density),
                                           .three_hubble_squared = real(3 * step.hubble * step.hubble),
                                           .friction = real(friction),
                                           .n_squared = real(state_.side() * state_.side()),
                                           .rate = rate,
                                           .three_hubble = real(3 * step.hubble)};
    const auto forward = engine_.fft_forward(mesh, [&](Index /*i*/, const auto& apply) { return apply(source); });
    const double small_terms = forward.means[0];
    const auto phi =
        engine_.apply_in_k_space(forward, mesh, LinearField<E>(state_, step.linear_density, coupling, 1).added_to(0),
                                 formulae::ScreenedPoisson<Real>{-1, source.friction});

    // The mode k = 0 of the same equation, in double.
    const double contrast = state_.rest_mass(step.species) - step.mean_density + excess_density;
    const double change = -(coupling * contrast + small_terms + 3 * step.hubble * state_.mean_phi_rate) / friction;
    const double mean = state_.mean_phi + change;
    state_.mean_phi_rate += step.rate_gain * change;
    const auto correct = [&](Index /*i*/, const auto& apply) {
      return apply(formulae::CorrectPhi<Real>{rho.nodes(), rate, state_.phi.nodes(), real(mean), real(step.rate_gain)});
    };
    const double rounded_mean =
        rate != nullptr ? engine_.fft_backward(phi, mesh, correct, mesh)[0] : finish(engine_, phi, mesh, mean);
    return std::isfinite(rounded_mean) ? mean : rounded_mean;
  }

  State<E>& state_;
  E& engine_;
  StageClock& clock_;
};

}  // namespace lapse::solver
