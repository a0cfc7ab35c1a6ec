// The gradient that TSC pushes read, and the flows that follow the stencil of the force.
#pragma once

#include "accelerated/formulae/flows.hpp"
#include "accelerated/solver/state.hpp"

namespace lapse::solver {

/// 2 G_i / n of order 2 or 4 on the nodes, with ghost cells, for as long as this object lives.
template <Engine E>
class NodeGradient {
 public:
  using Real = typename E::Real;

  NodeGradient(State<E>& state, const typename E::Mesh& potential) : meshes_(state.pool.lease_for_overwrite(3)) {
    state.engine.on_nodes(
        formulae::CentralDifferences<Real>{State<E>::template nodes_of<3>(meshes_.list()), potential.nodes()});
    state.engine.fill_ghosts(meshes_.list());
    if (state.model.gradient_order != 4) return;
    auto spare = state.pool.lease_for_overwrite();
    const Real sixth = state.real(1.0 / 6);
    for (int i = 0; i < 3; ++i) {
      state.engine.on_nodes(
          formulae::ThreePoint<Real>{spare[0].nodes(), meshes_[i].nodes(), axes[i], {1, -sixth, -sixth}, false});
      std::swap(spare[0], meshes_[i]);
    }
    state.engine.fill_ghosts(meshes_.list());
  }

  [[nodiscard]] formulae::Three<const Real*> differences() {
    return {meshes_[0].nodes(), meshes_[1].nodes(), meshes_[2].nodes()};
  }

 private:
  typename State<E>::Lease meshes_;
};

template <Engine E>
typename E::Real sharpening(const State<E>& state) {
  return state.real(state.model.gradient_order == 4 ? 1 / (6 * state.side() * state.side()) : 0);
}

/// Sets `to`, which may be `from`, to the potential whose gradient of order 2 or 4 compresses a lattice as that of
/// order 1 does with `from`.
template <Engine E>
void keep_divergence(State<E>& state, const typename E::Mesh& to, const typename E::Mesh& from) {
  using Real = typename E::Real;
  const MeshListOf<E> mesh{&to};
  state.engine.on_nodes(formulae::Affine<Real>{to.nodes(), from.nodes()});
  const formulae::KeepDivergence<Real> filter{sharpening(state), state.real(0.5 / state.side())};
  const auto modes = state.engine.apply_in_k_space(state.engine.fft_forward(mesh, no_stencils), mesh, filter);
  state.engine.fft_backward(modes, mesh, no_stencils, mesh);
}

/// Adds M_i on the nodes, with the weights of the force, to meshes that are zero.
template <Engine E>
void deposit_node_momentum(State<E>& state, SpeciesSet species, const MeshListOf<E>& m) {
  using Real = typename E::Real;
  state.for_each_species(species, [&](const auto& particles, double mu, int /*s*/) {
    if (!state.model.uses_tsc()) {
      state.engine.deposit(formulae::FlowDeposit<Real>{State<E>::template nodes_of<3>(m), state.real(mu)}, particles);
      return;
    }
    for (int i = 0; i < 3; ++i) {
      formulae::TscFlowDeposit<Real> formula{m[i]->nodes(), {}};
      formula.mu_along[i] = state.real(mu);
      state.engine.deposit(formula, particles);
    }
  });
  state.engine.reduce_ghosts(m);
  for (const auto* mesh : m) state.engine.on_nodes(formulae::NodeMomentum<Real>{mesh->nodes(), state.phi.nodes()});
}

/// The modes of the elliptic b, bound for meshes that are zero, from the momentum that is no gradient to the force.
template <Engine E>
BackwardModes<typename E::Mesh> rotational_b(State<E>& state, SpeciesSet species, const MeshListOf<E>& b) {
  using Real = typename E::Real;
  E& engine = state.engine;
  deposit_node_momentum(state, species, b);
  const formulae::RotationOnLinks<Real> rotation{state.real(state.model.gradient_order > 1 ? 1 : 0), sharpening(state),
                                                 state.real(0.5 / state.side())};
  const formulae::Helmholtz<Real> helmholtz{state.real(4 * state.model.four_pi_g)};
  if (!state.extra.momentum[0]) {
    return engine.apply_in_k_space(engine.fft_forward(b, no_stencils), b, rotation, helmholtz);
  }
  // The extensions' momentum lies on the links already.
  engine.fft_backward(engine.apply_in_k_space(engine.fft_forward(b, no_stencils), b, rotation), b, no_stencils, b);
  state.add_extra(b, state.extra.momentum);
  return engine.apply_in_k_space(engine.fft_forward(b, no_stencils), b, helmholtz);
}

}  // namespace lapse::solver
