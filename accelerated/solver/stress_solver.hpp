// chi, B and the tensor modes from the stress and the momentum density.
#pragma once

#include "accelerated/formulae/projections.hpp"
#include "accelerated/solver/flows.hpp"
#include "accelerated/solver/linear_field.hpp"
#include "accelerated/solver/solve_ends.hpp"

namespace lapse::solver {

template <Engine E>
class StressSolver {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using MeshList = MeshListOf<E>;
  using Lease = typename State<E>::Lease;

  StressSolver(State<E>& state, StageClock& clock) : state_(state), engine_(state.engine), clock_(clock) {}

  [[nodiscard]] bool is_elliptic() const { return state_.model.vector_method == VectorMethod::elliptic; }
  [[nodiscard]] bool has_mixed_weights() const { return state_.model.stress_weights == StressWeights::mixed; }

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

  double solve_elliptic_b(SpeciesSet species) {
    const auto stage = clock_.time("elliptic B");
    const MeshList b = state_.zeroed(state_.b);
    if (state_.model.flows_follow_force()) return finish(engine_, rotational_b(state_, species, b), b);
    state_.deposit_momentum(species, b);
    state_.add_extra(b, state_.extra.momentum);
    const auto momentum = engine_.fft_forward(b, no_stencils);
    return finish(
        engine_, engine_.apply_in_k_space(momentum, b, formulae::Helmholtz<Real>{real(4 * state_.model.four_pi_g)}), b);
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

 private:
  struct Means {
    double chi = 0;
    double b = 0;
  };

  static Real real(double value) { return static_cast<Real>(value); }
  [[nodiscard]] bool needs_whole_stress() const {
    return !has_mixed_weights() || state_.model.tensor_evolution || state_.model.anisotropic_expansion;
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
      return {finish(engine_,
                     engine_.apply_in_k_space(forward, {nullptr, nullptr, nullptr, chi}, helmholtz, linear.added_to(3)),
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
    return {finish(engine_, modes, {chi}), mean_b};
  }

  State<E>& state_;
  E& engine_;
  StageClock& clock_;
};

}  // namespace lapse::solver
