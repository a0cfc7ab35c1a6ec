// The kernels that every engine has, in single precision, on one particle per cell in a weak metric.
#pragma once

#include <memory>

#include "accelerated/formulae/projections.hpp"
#include "accelerated/formulae/pushes.hpp"
#include "accelerated/solver/state.hpp"
#include "benchmarks/harness.hpp"

namespace lapse::benchmarks {

/// Its cases keep it alive.
template <class Engine>
class Scene : public std::enable_shared_from_this<Scene<Engine>> {
 public:
  template <class... Options>
  Scene(Index side, Distribution distribution, const Options&... options)
      : state(Model{.n = side, .four_pi_g = 1}, parallel::RankGrid{}, options...),
        suffix(distribution == Distribution::uniform ? "/uniform" : "/clustered"),
        work_(state.pool.lease(4)) {
    state.species.push_back(state.engine.make_species(1, random_particles(side, distribution)));
    const auto ripples = [](Index x, Index y, Index z) {
      return 1e-7 * static_cast<double>((x + 3 * y + 7 * z) % 16 - 8);
    };
    for (auto* field : {&state.phi, &state.chi, &state.b[0], &state.b[1], &state.b[2]}) {
      state.engine.load_nodes(ripples, state.ensure_allocated(*field));
    }
  }

  auto& particles() { return state.species.front(); }

  /// The kick and the drift are one kernel, which does all its arithmetic even where one of them has no duration.
  /// A drift moves a tenth of the particles to another row, as a late step of a typical run does, and migrates them.
  std::vector<Case> particle_cases() {
    const auto s = this->shared_from_this();
    const float step = 0.066F / static_cast<float>(state.model.n) / speed;
    return {
        {"deposit_mass" + suffix, 12 + 8,
         [s] {
           s->deposit(formulae::MassDeposit<float>{s->work(), 1});
         }},
        {"deposit_slow_energy" + suffix, 24 + 4 + 8,
         [s] {
           s->deposit(formulae::SlowEnergyDeposit<float>{s->work(), s->phi(), 1, 1});
         }},
        {"deposit_sources" + suffix, 24 + 4 + 32,
         [s] {
           s->deposit(formulae::SourceDeposit<float>{s->work(), {s->v(0), s->v(1), s->v(2)}, s->phi(), 1, 1, 1});
         }},
        {"kick_gr" + suffix, 48 + 20, [s] { s->push_relativistic(1, 0); }},
        {"kick_phi" + suffix, 48 + 4, [s] { s->push_by_phi(); }},
        {"kick_newton" + suffix, 48 + 4, [s] { s->push_newtonian(1, 0); }},
        {"drift_gr" + suffix, 48 + 20, [s, step] { s->push_relativistic(0, step), s->particles().migrate(); }},
        {"drift_newton" + suffix, 48 + 4, [s, step] { s->push_newtonian(0, step), s->particles().migrate(); }},
        // Every particle has crossed the box to another tile or rank.
        {"migration" + suffix, 64, [s] { s->particles().migrate(); }, [s] { s->push_newtonian(0, 1 / speed); }},
    };
  }

  std::vector<Case> mesh_cases() {
    const auto s = this->shared_from_this();
    const auto restore = [s] { s->state.engine.on_nodes(formulae::Affine<float>{s->work(), s->phi()}); };
    return {
        {"stream", 3 * (4 + 8), [s] { s->stream(); }},
        {"fft_there_and_back", 3 * 8, [s] { s->solve_poisson(); }, restore},
        {"stencil_phi_source", 8 + 8,
         [s] {
           s->state.engine.on_nodes(
               formulae::PhiSource<float>{s->work(), s->phi(), s->state.chi.nodes(), 1, 0, 1, 1, 1});
         },
         restore},
        {"stencil_stress_divergence", 4 + 8,
         [s] {
           s->state.engine.on_nodes(formulae::PhiStressDivergence<float, 1>{s->work(), s->phi(), 1e6});
         }},
    };
  }

  solver::State<Engine> state;
  std::string suffix;

 private:
  [[nodiscard]] float* phi() const { return state.phi.nodes(); }
  [[nodiscard]] float* work() const { return work_.list()[3]->nodes(); }
  [[nodiscard]] float* v(int axis) const { return work_.list()[axis]->nodes(); }

  template <class Deposit>
  void deposit(const Deposit& formula) {
    state.engine.deposit(formula, particles());
  }

  // Pushes alternate in sign, so that the particles keep their distribution.
  void push_relativistic(float kick, float drift) {
    sign_ = -sign_;
    const float k = sign_ * kick;
    const float d = sign_ * drift;
    const formulae::Three<const float*> b{state.b[0].nodes(), state.b[1].nodes(), state.b[2].nodes()};
    state.engine.push(
        formulae::RelativisticPush<float, 2>{phi(), {phi(), phi(), phi()}, state.chi.nodes(), b, 1, k, k, 1, d, d, d},
        particles());
  }
  void push_by_phi() {
    sign_ = -sign_;
    state.engine.push(formulae::PhiPush<float, 2>{phi(), {phi(), phi(), phi()}, 1, sign_, 1, 0, 0}, particles());
  }
  void push_newtonian(float kick, float drift) {
    sign_ = -sign_;
    state.engine.push(formulae::NewtonianPush<float, 2>{{phi(), phi(), phi()}, sign_ * kick, sign_ * drift},
                      particles());
  }

  /// The speed of memory.
  void stream() {
    for (int i = 0; i < 3; ++i) state.engine.on_nodes(formulae::Accumulate<float>{v(i), state.b[i].nodes()});
  }

  void solve_poisson() {
    const solver::MeshListOf<Engine> mesh{&work_[3]};
    const auto source = state.engine.fft_forward(mesh, solver::no_stencils);
    const auto modes = state.engine.apply_in_k_space(source, mesh, formulae::ScreenedPoisson<float>{1, 1});
    state.engine.fft_backward(modes, mesh, solver::no_stencils, mesh);
  }

  typename solver::State<Engine>::Lease work_;
  float sign_ = 1;
};

}  // namespace lapse::benchmarks
