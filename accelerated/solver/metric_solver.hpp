// The metric from the particles. Work on nodes rides on the first and last passes of the transforms.
#pragma once

#include <numeric>

#include "accelerated/formulae/projections.hpp"
#include "accelerated/formulae/stencils.hpp"
#include "accelerated/solver/linear_field.hpp"

namespace lapse::solver {

/// A solve leaves its result with ghost cells, and returns its mean, which is finite only if all of the result is.
template <class Engine>
class MetricSolver {
 public:
  using Real = typename Engine::Real;
  using Mesh = typename Engine::Mesh;
  using MeshList = std::vector<const Mesh*>;

  MetricSolver(State<Engine>& state, StageClock& clock) : state_(state), engine_(state.engine), clock_(clock) {}

  MetricReport solve(const MetricStep& step) {
    const bool relativistic = state_.is_relativistic();
    const bool stress = step.stress || relativistic;
    MetricReport report;

    // Everything that needs the previous phi comes first.
    const double excess_density = stress ? deposit_sources(step) : 0;
    if (stress && state_.extra.stress[0]) add_extra_divergence(step.a);
    const double elliptic_b = stress && is_elliptic() ? solve_elliptic_b(step.sources.momentum) : 0;

    state_.hubble = step.hubble;
    state_.stress_a = step.a;
    state_.stress_species = step.sources.stress;
    state_.stress_used_other_phi = stress && (!relativistic || step.dtau_old > 0);
    if (relativistic) {
      if (step.dtau_old > 0) state_.mean_phi = solve_relativistic_phi(step, excess_density + add_extra_density());
      report.mean_phi = state_.mean_phi;
      report.mean_density = state_.rest_mass(step.sources.density) + excess_density;
    } else {
      if (stress) std::swap(state_.phi, state_.other_phi);
      state_.mean_phi = solve_newtonian_phi(step.a, 0, step.sources.density, step.linear_density);
    }
    if (stress && needs_whole_stress()) report.mean_stress = use_whole_stress(step);
    const Means means = stress ? solve_chi_and_b(step) : Means{};

    const auto check = [&](const char* name, double mean) {
      if (!report.non_finite && !std::isfinite(mean)) report.non_finite.emplace(name);
    };
    check("phi", state_.mean_phi);
    check("chi", means.chi);
    check("B", means.b + elliptic_b);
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
    engine_.fft_forward(mesh, [&](Index /*i*/, const auto& apply) { return apply(contrast); });
    engine_.apply_in_k_space(mesh, mesh, LinearField<Engine>(state_, linear, 1, 1).added_to(0),
                             formulae::ScreenedPoisson<Real>{real(-state_.model.four_pi_g / a), real(screening)});
    return finish(mesh);
  }

  double solve_elliptic_b(SpeciesSet species) {
    const auto stage = clock_.time("elliptic B");
    const MeshList b = state_.zeroed(state_.b);
    state_.deposit_momentum(species, b);
    state_.add_extra(b, state_.extra.momentum);
    engine_.fft_forward(b, no_stencils);
    engine_.apply_in_k_space(b, b, formulae::Helmholtz<Real>{real(4 * state_.model.four_pi_g)});
    return finish(b);
  }

  /// Sets `mesh` to the field.
  double realise(const Potential& potential, const Mesh& mesh) {
    if (potential.terms.empty()) {
      engine_.load_modes(potential.modes, mesh);
      return finish({&mesh});
    }
    // `mesh` may be phi, which the density needs until the end.
    std::deque<Mesh> extra;
    const MeshList work{&state_.ensure_allocated(extra.emplace_back())};
    auto filter = engine_.make_modes();
    auto sum = engine_.make_modes();
    for (const FilteredField& term : potential.terms) {
      engine_.load_modes(term.filter, *work[0], formulae::StoreModes<Real>{filter.data()});
      engine_.clear(*work[0]);
      if (term.values) {
        engine_.load_nodes(term.values, *work[0]);
      } else {
        state_.deposit_density({}, *work[0], potential.a);
      }
      engine_.fft_forward(work, no_stencils);
      const Mesh* result = &term == &potential.terms.back() ? &mesh : nullptr;
      engine_.apply_in_k_space(work, {result}, formulae::SumFiltered<Real>{filter.data(), sum.data()});
    }
    return finish({&mesh});
  }

  void update_velocity(double a, SpeciesSet species, double growth) {
    const auto stage = clock_.time("velocity");
    const MeshList flow = state_.zeroed(state_.stress_divergence);
    const Mesh& rho = state_.zeroed(state_.other_phi);
    state_.stress_used_other_phi = false;
    state_.deposit_density(species, rho, a);
    state_.deposit(species, flow, [&](double mu) {
      return formulae::FlowDeposit<Real>{State<Engine>::template nodes_of<3>(flow), real(mu)};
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

  /// Returns the mean density less that of the rest mass.
  double deposit_sources(const MetricStep& step) {
    const auto stage = clock_.time("deposit");
    MeshList meshes = state_.zeroed(state_.stress_divergence);
    meshes.push_back(&state_.zeroed(state_.other_phi));
    const double coupling = 2 * state_.model.four_pi_g / step.a * state_.side();
    const SpeciesSet stress = has_mixed_weights() ? step.sources.stress : SpeciesSet::none();
    double tally = 0;
    state_.for_each_species({step.sources.density.bits | stress.bits}, [&](const auto& particles, double mu, int s) {
      const formulae::SourceDeposit<Real> formula{.rho = state_.other_phi.nodes(),
                                                  .divergence = State<Engine>::template nodes_of<3>(meshes),
                                                  .phi = state_.phi.nodes(),
                                                  .mu = real(step.sources.density.contains(s) ? mu : 0),
                                                  .a = real(step.a),
                                                  .stress_mu = real(stress.contains(s) ? mu * coupling : 0),
                                                  .shear = state_.shear};
      tally += engine_.deposit(formula, particles);
    });
    engine_.reduce_ghosts(meshes);
    return engine_.domain().total(tally) / state_.volume();
  }

  /// For the options that need S_ij itself and not just its divergence. Returns its trace-free mean, if that is one.
  Symmetric use_whole_stress(const MetricStep& step) {
    const auto stage = clock_.time("whole stress");
    const MeshList s = state_.zeroed(state_.whole_stress);
    const Mesh& old_phi = state_.stress_used_other_phi ? state_.other_phi : state_.phi;
    state_.deposit_stress(step.sources.stress, s, old_phi, step.a, 2 * state_.model.four_pi_g / step.a);
    if (!has_mixed_weights()) add_divergence(s, 1);
    if (!state_.model.tensor_evolution && !state_.model.anisotropic_expansion) return {};
    state_.add_extra(s, state_.extra.stress, 2 * state_.model.four_pi_g / step.a);
    engine_.on_nodes(formulae::PhiStress<Real>{State<Engine>::template nodes_of<5>(s), state_.phi.nodes(),
                                               real(state_.side() * state_.side())});
    const Symmetric mean = state_.model.anisotropic_expansion ? trace_free_mean(s) : Symmetric{};
    if (state_.model.tensor_evolution) {
      engine_.fft_forward(s, no_stencils);
      engine_.apply_in_k_space(
          s, {}, formulae::TensorModes<Real>{},
          formulae::AdvanceWaves<Real>{state_.wave_arrays(), step.a, step.dtau_old, step.acceleration});
    }
    return mean;
  }

  /// Returns its mean.
  double add_extra_density() {
    const Mesh& density = state_.extra.density;
    if (!density) return 0;
    state_.add_extra({&state_.other_phi}, std::span(&density, 1));
    return engine_.on_nodes(formulae::Affine<Real>{density.nodes(), density.nodes()});
  }

  void add_extra_divergence(double a) {
    const auto stage = clock_.time("whole stress");
    add_divergence(state_.ensure_allocated(state_.extra.stress), 2 * state_.model.four_pi_g / a);
  }

  /// V_i += D+_i (S_ii - tr S / 3) + sum of D-_j S_ij over j != i, where S is `factor` times a TraceFreeTensor.
  void add_divergence(const MeshList& s, double factor) {
    const double scale = factor * state_.side();
    constexpr std::array<std::array<double, 2>, 3> thirds_of_xx_and_yy{{{2, -1}, {-1, 2}, {-1, -1}}};
    engine_.fill_ghosts(s);
    const auto add = [&](int i, const Mesh& from, int along, double below, double above) {
      engine_.on_nodes(formulae::ThreePoint<Real>{state_.stress_divergence[i].nodes(),
                                                  from.nodes(),
                                                  axes[along],
                                                  {0, real(below * scale), real(above * scale)}});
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

  double solve_relativistic_phi(const MetricStep& step, double excess_density) {
    const auto stage = clock_.time("phi");
    const MeshList mesh{&state_.other_phi};
    const double coupling = state_.model.four_pi_g / step.a;
    const double friction = 3 * step.hubble / step.dtau_old;
    const formulae::PhiSource<Real> source{.rho = state_.other_phi.nodes(),
                                           .phi = state_.phi.nodes(),
                                           .chi = state_.ensure_allocated(state_.chi).nodes(),
                                           .coupling = real(coupling),
                                           .mean_density = real(step.mean_density),
                                           .three_hubble_squared = real(3 * step.hubble * step.hubble),
                                           .friction = real(friction),
                                           .n_squared = real(state_.side() * state_.side())};
    const double small_terms =
        engine_.fft_forward(mesh, [&](Index /*i*/, const auto& apply) { return apply(source); })[0];
    engine_.apply_in_k_space(mesh, mesh, LinearField<Engine>(state_, step.linear_density, coupling, 1).added_to(0),
                             formulae::ScreenedPoisson<Real>{-1, source.friction});

    // The mode k = 0 of the same equation, in double.
    const double contrast = state_.rest_mass(step.sources.density) - step.mean_density + excess_density;
    const double mean = state_.mean_phi - (coupling * contrast + small_terms) / friction;
    const double rounded_mean = finish(mesh, mean);
    std::swap(state_.phi, state_.other_phi);
    return std::isfinite(rounded_mean) ? mean : rounded_mean;
  }

  Means solve_chi_and_b(const MetricStep& step) {
    const auto stage = clock_.time("chi and B");
    const MeshList v = state_.ensure_allocated(state_.stress_divergence);
    const Mesh* chi = &state_.ensure_allocated(state_.chi);
    const Real* phi = state_.phi.nodes();
    const Real n_cubed = real(std::pow(state_.side(), 3));
    engine_.fft_forward(v, [&](Index axis, const auto& apply) {
      if (axis == 0) return apply(formulae::PhiStressDivergence<Real, 0>{v[0]->nodes(), phi, n_cubed});
      if (axis == 1) return apply(formulae::PhiStressDivergence<Real, 1>{v[1]->nodes(), phi, n_cubed});
      return apply(formulae::PhiStressDivergence<Real, 2>{v[2]->nodes(), phi, n_cubed});
    });

    const formulae::Helmholtz<Real> helmholtz{real(-2 * step.a * step.a * step.dtau_old)};
    const LinearField<Engine> linear(state_, step.linear_chi, 1, 0);
    if (is_elliptic()) {
      engine_.apply_in_k_space(v, {nullptr, nullptr, nullptr, chi}, helmholtz, linear.added_to(3));
      return {finish({chi}), 0};
    }
    // The transform is linear, so b advances on the nodes and needs no copy in Fourier space.
    engine_.apply_in_k_space(v, {v[0], v[1], v[2], chi}, helmholtz, linear.added_to(3));
    const MeshList b = state_.ensure_allocated(state_.b);
    const auto advance = [&](Index axis, const auto& apply) {
      return apply(formulae::Accumulate<Real>{b[axis]->nodes(), v[axis]->nodes()});
    };
    const double mean_b = total(engine_.fft_backward(v, advance, b));
    return {finish({chi}), mean_b};
  }

  /// The last passes of a solve, which add `shift` to the result.
  double finish(const MeshList& meshes, double shift = 0) {
    const auto add_shift = [&](Index i, const auto& apply) {
      return apply(formulae::Affine<Real>{meshes[i]->nodes(), meshes[i]->nodes(), 1, real(shift)});
    };
    return total(engine_.fft_backward(meshes, add_shift, meshes));
  }

  State<Engine>& state_;
  Engine& engine_;
  StageClock& clock_;
};

}  // namespace lapse::solver
