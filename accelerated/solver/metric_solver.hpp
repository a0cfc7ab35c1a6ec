// The metric from the particles. Work on nodes rides on the first and last passes of the transforms.
#pragma once

#include <numeric>

#include "accelerated/formulae/projections.hpp"
#include "accelerated/formulae/stencils.hpp"
#include "accelerated/solver/flows.hpp"
#include "accelerated/solver/linear_field.hpp"

namespace lapse::solver {

/// A solve leaves its result with ghost cells, and returns its mean, which is finite only if all of the result is.
template <Engine E>
class MetricSolver {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using MeshList = std::vector<const Mesh*>;

  using Lease = typename State<E>::Lease;
  using Backward = BackwardModes<Mesh>;

  MetricSolver(State<E>& state, StageClock& clock) : state_(state), engine_(state.engine), clock_(clock) {}

  /// gevolution's: one pass over the particles gives all sources, with the previous phi.
  MetricReport solve(const MetricStep& step) {
    if (!step.stress && !state_.is_relativistic()) return solve_phi(step.phi_part());
    state_.previous_phi.reset();
    const Lease divergence = state_.pool.lease(3);
    Lease rho = state_.pool.lease();
    const MeshList v = divergence.list();
    const double excess_density = deposit_sources(step, rho[0], v);
    const double elliptic_b = is_elliptic() ? solve_elliptic_b(step.sources.momentum) : 0;

    MetricReport report;
    if (state_.is_relativistic()) {
      report = solve_relativistic_phi(step.phi_part(), rho[0], excess_density);
      if (step.dtau_old > 0) state_.previous_phi.emplace(std::move(rho));
    } else {
      std::swap(state_.phi, rho[0]);
      report = solve_phi(step.phi_part());
      state_.previous_phi.emplace(std::move(rho));
    }
    use_stress(step.stress_part(), v, elliptic_b, report);
    return report;
  }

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

  MetricReport solve_stress(const StressStep& step) {
    state_.previous_phi.reset();
    const Lease divergence = state_.pool.lease(3);
    const MeshList v = divergence.list();
    if (has_mixed_weights()) {
      const auto stage = clock_.time("deposit");
      const double coupling = 2 * state_.model.four_pi_g / step.a * state_.side();
      state_.deposit(step.sources.stress, v, [&](double mu) {
        return formulae::DivergenceDeposit<Real>{State<E>::template nodes_of<3>(v), state_.phi.nodes(), real(step.a),
                                                 real(mu * coupling), state_.shear};
      });
    }
    MetricReport report;
    const auto add_chi_to_rate = [&](double factor) {
      if (factor != 0) state_.add_extra({&state_.ensure_allocated(state_.chi_rate)}, std::span(&state_.chi, 1), factor);
    };
    add_chi_to_rate(-step.rate_gain);
    use_stress(step, v, is_elliptic() ? solve_elliptic_b(step.sources.momentum) : 0, report);
    add_chi_to_rate(step.rate_gain);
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
    return finish(engine_.apply_in_k_space(source, mesh, LinearField<E>(state_, linear, 1, 1).added_to(0), poisson),
                  mesh);
  }

  double solve_elliptic_b(SpeciesSet species) {
    const auto stage = clock_.time("elliptic B");
    const MeshList b = state_.zeroed(state_.b);
    if (state_.model.flows_follow_force()) return finish(rotational_b(state_, species, b), b);
    state_.deposit_momentum(species, b);
    state_.add_extra(b, state_.extra.momentum);
    const auto momentum = engine_.fft_forward(b, no_stencils);
    return finish(engine_.apply_in_k_space(momentum, b, formulae::Helmholtz<Real>{real(4 * state_.model.four_pi_g)}),
                  b);
  }

  /// Sets `mesh` to the field.
  double realise(const Potential& potential, const Mesh& mesh) {
    if (potential.terms.empty()) return finish(engine_.load_modes(potential.modes, mesh), {&mesh});
    // `mesh` may be phi, which the density needs until the end.
    Lease field = state_.pool.lease_for_overwrite();
    auto filter = engine_.make_modes();
    auto sum = engine_.make_modes();
    Backward result;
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
    return finish(result, {&mesh});
  }

  void update_velocity(double a, SpeciesSet species, double growth) {
    const auto stage = clock_.time("velocity");
    state_.previous_phi.reset();
    const Lease flow_lease = state_.pool.lease(3);
    Lease rho_lease = state_.pool.lease();
    const MeshList flow = flow_lease.list();
    const Mesh& rho = rho_lease[0];
    state_.deposit_cic_density(species, rho, a);
    state_.deposit(species, flow, [&](double mu) {
      return formulae::FlowDeposit<Real>{State<E>::template nodes_of<3>(flow), real(mu)};
    });
    const bool relativistic = state_.is_relativistic();
    const Mesh& chi = relativistic ? state_.ensure_allocated(state_.chi) : state_.phi;
    for (int i = 0; i < 3; ++i) {
      engine_.on_nodes(formulae::Velocity<Real>{state_.ensure_allocated(state_.velocity[i]).nodes(), flow[i]->nodes(),
                                                rho.nodes(), state_.phi.nodes(), chi.nodes(),
                                                real(relativistic ? 1 : 0), real(a), real(growth)});
    }
  }

 private:
  struct Means {
    double chi = 0;
    double b = 0;
  };

  static Real real(double value) { return static_cast<Real>(value); }
  static double total(const std::vector<double>& means) { return std::accumulate(means.begin(), means.end(), 0.0); }
  [[nodiscard]] bool is_elliptic() const { return state_.model.vector_method == VectorMethod::elliptic; }
  [[nodiscard]] bool has_mixed_weights() const { return state_.model.stress_weights == StressWeights::mixed; }
  [[nodiscard]] bool needs_whole_stress() const {
    return !has_mixed_weights() || state_.model.tensor_evolution || state_.model.anisotropic_expansion;
  }

  static void check_finite(const char* name, double mean, MetricReport& report) {
    if (!report.non_finite && !std::isfinite(mean)) report.non_finite.emplace(name);
  }

  /// From the particles' stress divergence `v` on. `elliptic_b` is the mean of that b.
  void use_stress(const StressStep& step, const MeshList& v, double elliptic_b, MetricReport& report) {
    state_.hubble = step.hubble;
    state_.stress_a = step.a;
    state_.stress_species = step.sources.stress;
    if (state_.extra.stress[0]) add_extra_divergence(v, step.a);
    if (needs_whole_stress()) report.mean_stress = use_whole_stress(step, v);
    const Means means = solve_chi_and_b(step, v);
    check_finite("chi", means.chi, report);
    check_finite("B", means.b + elliptic_b, report);
  }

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

  /// Returns the mean density less that of the rest mass.
  double deposit_sources(const MetricStep& step, const Mesh& rho, const MeshList& v) {
    const auto stage = clock_.time("deposit");
    const MeshList meshes{v[0], v[1], v[2], &rho};
    const double coupling = 2 * state_.model.four_pi_g / step.a * state_.side();
    const SpeciesSet stress = has_mixed_weights() ? step.sources.stress : SpeciesSet::none();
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

  /// For the options that need S_ij itself and not just its divergence `v`. Returns the box mean of the trace-free
  /// stress with anisotropic expansion, else zero.
  Symmetric use_whole_stress(const StressStep& step, const MeshList& v) {
    const auto stage = clock_.time("whole stress");
    const Lease lease = state_.pool.lease(5);
    const MeshList s = lease.list();
    state_.deposit_stress(step.sources.stress, s, state_.stress_phi(), step.a, 2 * state_.model.four_pi_g / step.a);
    if (!has_mixed_weights()) add_divergence(v, s, 1);
    if (!state_.model.tensor_evolution && !state_.model.anisotropic_expansion) return {};
    state_.add_extra(s, state_.extra.stress, 2 * state_.model.four_pi_g / step.a);
    engine_.on_nodes(formulae::PhiStress<Real>{State<E>::template nodes_of<5>(s), state_.phi.nodes(),
                                               real(state_.side() * state_.side())});
    const Symmetric mean = state_.model.anisotropic_expansion ? trace_free_mean(s) : Symmetric{};
    if (state_.model.tensor_evolution) {
      engine_.apply_in_k_space(
          engine_.fft_forward(s, no_stencils), {}, formulae::TensorModes<Real>{},
          formulae::AdvanceWaves<Real>{state_.wave_arrays(), step.a, step.dtau_waves, step.acceleration});
    }
    return mean;
  }

  /// Returns its mean.
  double add_extra_density(const Mesh& rho) {
    const Mesh& density = state_.extra.density;
    if (!density) return 0;
    state_.add_extra({&rho}, std::span(&density, 1));
    return engine_.on_nodes(formulae::Affine<Real>{density.nodes(), density.nodes()});
  }

  void add_extra_divergence(const MeshList& v, double a) {
    const auto stage = clock_.time("whole stress");
    add_divergence(v, state_.ensure_allocated(state_.extra.stress), 2 * state_.model.four_pi_g / a);
  }

  /// V_i += D+_i (S_ii - tr S / 3) + sum of D-_j S_ij over j != i, where S is `factor` times a TraceFreeTensor.
  void add_divergence(const MeshList& v, const MeshList& s, double factor) {
    const double scale = factor * state_.side();
    constexpr std::array<std::array<double, 2>, 3> thirds_of_xx_and_yy{{{2, -1}, {-1, 2}, {-1, -1}}};
    engine_.fill_ghosts(s);
    const auto add = [&](int i, const Mesh& from, int along, double below, double above) {
      engine_.on_nodes(formulae::ThreePoint<Real>{
          v[i]->nodes(), from.nodes(), axes[along], {0, real(below * scale), real(above * scale)}});
    };
    for (int i = 0; i < 3; ++i) {
      add(i, *s[0], i, 0, thirds_of_xx_and_yy[i][0] / 3);
      add(i, *s[3], i, 0, thirds_of_xx_and_yy[i][1] / 3);
      for (const int j : {(i + 1) % 3, (i + 2) % 3}) add(i, *s[i + j == 3 ? 4 : i + j], j, -1, 0);
    }
  }

  Symmetric trace_free_mean(const MeshList& s) {
    Symmetric mean{};
    for (int i = 0; i < 5; ++i) mean[i] = engine_.on_nodes(formulae::Affine<Real>{s[i]->nodes(), s[i]->nodes()});
    const double third = (mean[0] + mean[3]) / 3;
    for (const int diagonal : {0, 3, 5}) mean[diagonal] -= third;
    return mean;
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
        rate != nullptr ? engine_.fft_backward(phi, mesh, correct, mesh)[0] : finish(phi, mesh, mean);
    return std::isfinite(rounded_mean) ? mean : rounded_mean;
  }

  Means solve_chi_and_b(const StressStep& step, const MeshList& v) {
    const auto stage = clock_.time("chi and B");
    const Mesh* chi = &state_.ensure_allocated(state_.chi);
    const Real* phi = state_.phi.nodes();
    const Real n_cubed = real(std::pow(state_.side(), 3));
    const auto forward = engine_.fft_forward(v, [&](Index axis, const auto& apply) {
      if (axis == 0) return apply(formulae::PhiStressDivergence<Real, 0>{v[0]->nodes(), phi, n_cubed});
      if (axis == 1) return apply(formulae::PhiStressDivergence<Real, 1>{v[1]->nodes(), phi, n_cubed});
      return apply(formulae::PhiStressDivergence<Real, 2>{v[2]->nodes(), phi, n_cubed});
    });

    const formulae::Helmholtz<Real> helmholtz{real(-2 * step.b_weight)};
    const LinearField<E> linear(state_, step.linear_chi, 1, 0);
    if (is_elliptic()) {
      return {finish(engine_.apply_in_k_space(forward, {nullptr, nullptr, nullptr, chi}, helmholtz, linear.added_to(3)),
                     {chi}),
              0};
    }
    // The transform is linear, so b advances on the nodes and needs no copy in Fourier space.
    const auto modes = engine_.apply_in_k_space(forward, {v[0], v[1], v[2], chi}, helmholtz, linear.added_to(3));
    const MeshList b = state_.ensure_allocated(state_.b);
    const auto advance = [&](Index axis, const auto& apply) {
      return apply(formulae::Accumulate<Real>{b[axis]->nodes(), v[axis]->nodes()});
    };
    const double mean_b = total(engine_.fft_backward(modes, v, advance, b));
    return {finish(modes, {chi}), mean_b};
  }

  /// The last passes of a solve, which add `shift` to the result.
  double finish(const Backward& modes, const MeshList& meshes, double shift = 0) {
    const auto add_shift = [&](Index i, const auto& apply) {
      return apply(formulae::Affine<Real>{meshes[i]->nodes(), meshes[i]->nodes(), 1, real(shift)});
    };
    return total(engine_.fft_backward(modes, meshes, add_shift, meshes));
  }

  State<E>& state_;
  E& engine_;
  StageClock& clock_;
};

}  // namespace lapse::solver
