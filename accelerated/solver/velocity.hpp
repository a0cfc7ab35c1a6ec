// The velocity field of the output.
#pragma once

#include "accelerated/formulae/stencils.hpp"
#include "accelerated/solver/state.hpp"

namespace lapse::solver {

template <Engine E>
void update_velocity(State<E>& state, double a, SpeciesSet species, double growth) {
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  state.previous_phi.reset();
  const auto flow_lease = state.pool.lease(3);
  auto rho_lease = state.pool.lease();
  const MeshListOf<E> flow = flow_lease.list();
  const Mesh& rho = rho_lease[0];
  state.deposit_cic_density(species, rho, a);
  state.deposit(species, flow, [&](double mu) {
    return formulae::FlowDeposit<Real>{State<E>::template nodes_of<3>(flow), state.real(mu)};
  });
  const bool relativistic = state.is_relativistic();
  const Mesh& chi = relativistic ? state.ensure_allocated(state.chi) : state.phi;
  for (int i = 0; i < 3; ++i) {
    state.engine.on_nodes(formulae::Velocity<Real>{
        state.ensure_allocated(state.velocity[i]).nodes(), flow[i]->nodes(), rho.nodes(), state.phi.nodes(),
        chi.nodes(), state.real(relativistic ? 1 : 0), state.real(a), state.real(growth)});
  }
}

}  // namespace lapse::solver
