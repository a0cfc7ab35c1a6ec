// Kicks, drifts and the flows of initial conditions.
#pragma once

#include "accelerated/formulae/pushes.hpp"
#include "accelerated/solver/flows.hpp"

namespace lapse::solver {

template <Engine E>
class Mover {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;

  Mover(State<E>& state, StageClock& clock) : state_(state), engine_(state.engine), clock_(clock) {}

  MoveReport move(int species, Move move) {
    if (state_.species.at(species).count() == 0) return {};
    if (state_.model.uses_tsc()) return move_with_tsc(species, move);
    const bool centred = state_.model.gradient_order > 1;
    const Gradient gradient = gradient_of(state_.phi);
    const ByAxis& phi = gradient.by_axis;
    if (state_.is_relativistic() && move.dtau_chi_and_b == 0) {
      if (centred && move.dtau_drift == 0) return kick_only(by_phi_alone<2>(move, phi), species);
      return centred ? push(by_phi_alone<2>(move, phi), species) : push(by_phi_alone<1>(move, phi), species);
    }
    if (state_.is_relativistic()) {
      return centred ? push(relativistic<2>(move, phi), species) : push(relativistic<1>(move, phi), species);
    }
    if (move.feels_chi) kick_by_chi(species, move);
    return centred ? push(newtonian<2>(move, phi), species) : push(newtonian<1>(move, phi), species);
  }

  /// q -= factor grad f. No particle moves, and the next move finds any momentum that is not finite.
  void kick(int species, const Mesh& f, double factor) {
    auto& particles = state_.species.at(species);
    const Real kick = real(state_.side() * factor);
    if (state_.model.uses_tsc()) {
      engine_.push(formulae::TscNewtonianPush<Real>{NodeGradient<E>(state_, f).differences(), kick, 0, 1}, particles);
      return;
    }
    const Gradient gradient = gradient_of(f);
    if (state_.model.gradient_order > 1) {
      engine_.push(formulae::NewtonianPush<Real, 2>{gradient.by_axis, kick, 0, 1}, particles);
    } else {
      engine_.push(formulae::NewtonianPush<Real, 1>{gradient.by_axis, kick, 0, 1}, particles);
    }
  }

  /// x += factor grad f
  void displace(int species, Selection selection, const Mesh& f, double factor) {
    push(formulae::PotentialFlow<Real>{f.nodes(), real(factor * state_.side()), false, false, selection}, species);
  }
  /// Whether initial momenta take the gradient of the force, and not that of order 1.
  [[nodiscard]] bool has_centred_flows() const {
    return state_.model.flows_follow_force() && state_.model.gradient_order > 1;
  }
  /// q = factor grad f, with the gradient of the force. `work` is overwritten, and may be f.
  void set_centred_momenta(int species, Selection selection, const Mesh& f, const Mesh& work, double factor,
                           OldMomenta old) {
    using namespace formulae;
    keep_divergence(state_, work, f);
    const Real kick = real(-factor * state_.side());
    const Real scale = old == OldMomenta::kept ? 1 : 0;
    if (state_.model.uses_tsc()) {
      push(Selected<TscNewtonianPush<Real>>{{NodeGradient<E>(state_, work).differences(), kick, 0, scale}, selection},
           species);
    } else {
      push(Selected<NewtonianPush<Real, 2>>{{gradient_of(work).by_axis, kick, 0, scale}, selection}, species);
    }
  }
  /// q = factor grad f
  void set_momenta(int species, Selection selection, const Mesh& f, double factor, OldMomenta old) {
    const bool keeps = old == OldMomenta::kept;
    push(formulae::PotentialFlow<Real>{f.nodes(), real(factor * state_.side()), true, keeps, selection}, species);
  }

 private:
  static Real real(double value) { return static_cast<Real>(value); }

  using ByAxis = formulae::Three<const Real*>;
  /// What the pushes take central differences of: the potential itself, or at fourth order a mesh for each axis.
  struct Gradient {
    ByAxis by_axis;
    typename State<E>::Lease meshes;
  };

  Gradient gradient_of(const Mesh& potential) {
    const Real* phi = potential.nodes();
    if (state_.model.gradient_order != 4) return {{phi, phi, phi}, state_.pool.lease(0)};
    const auto stage = clock_.time("kick and drift");
    auto f = state_.pool.lease_for_overwrite(3);
    const Real sixth = real(1.0 / 6);
    for (int i = 0; i < 3; ++i) {
      engine_.on_nodes(formulae::ThreePoint<Real>{f[i].nodes(), phi, axes[i], {1, -sixth, -sixth}, false});
    }
    engine_.fill_ghosts(f.list());
    return {{f[0].nodes(), f[1].nodes(), f[2].nodes()}, std::move(f)};
  }

  /// In GR phi acts first. If chi and B act too, a second pass adds them, and drifts.
  MoveReport move_with_tsc(int species, Move move) {
    const auto stage = clock_.time("kick and drift");
    if (!state_.is_relativistic() && move.feels_chi) kick_by_chi(species, move);
    NodeGradient<E> gradient(state_, state_.phi);
    if (!state_.is_relativistic()) {
      const auto all = newtonian<2>(move, {});
      return push(formulae::TscNewtonianPush<Real>{gradient.differences(), all.kick, all.drift, all.scale}, species);
    }
    const formulae::TscRelativisticPush<Real> by_phi{gradient.differences(), by_phi_alone<2>(move, {})};
    if (move.dtau_chi_and_b == 0) return move.dtau_drift == 0 ? kick_only(by_phi, species) : push(by_phi, species);
    kick_only(by_phi, species);
    const Real* chi = state_.ensure_allocated(state_.chi).nodes();
    return push(relativistic<0>(move, {chi, chi, chi}), species);
  }

  /// The first part of a Newtonian kick, after which `move` is the rest. No particle moves.
  void kick_by_chi(int species, Move& move) {
    const auto stage = clock_.time("kick and drift");
    const Real* chi = state_.ensure_allocated(state_.chi).nodes();
    const Real kick = real(-state_.side() * move.a_kick * move.chi_and_b_time(move.dtau_kick));
    const Real scale = real(move.momentum_scale);
    if (state_.model.uses_tsc()) {
      engine_.push(formulae::NewtonianPush<Real, 2>{{chi, chi, chi}, kick, 0, scale}, state_.species[species]);
    } else {
      engine_.push(formulae::NewtonianPush<Real, 1>{{chi, chi, chi}, kick, 0, scale}, state_.species[species]);
    }
    move.momentum_scale = 1;
  }

  template <int Order>
  formulae::NewtonianPush<Real, Order> newtonian(const Move& move, const ByAxis& phi) {
    return {.phi_by_axis = phi,
            .kick = real(state_.side() * move.a_kick * move.dtau_kick),
            .drift = real(move.dtau_drift / move.a_drift),
            .scale = real(move.momentum_scale)};
  }

  template <int Order>
  formulae::PhiPush<Real, Order> by_phi_alone(const Move& move, const ByAxis& phi) {
    return {.phi = state_.phi.nodes(),
            .phi_by_axis = phi,
            .a_kick_squared = real(move.a_kick * move.a_kick),
            .kick = real(state_.side() * move.dtau_kick),
            .a_drift_squared = real(move.a_drift * move.a_drift),
            .drift = real(move.dtau_drift),
            .drift_potential = real(move.relaxed ? move.dtau_drift : 0),
            .shear = state_.shear};
  }

  template <int Order>
  formulae::RelativisticPush<Real, Order> relativistic(const Move& move, const ByAxis& phi) {
    const auto b = state_.ensure_allocated(state_.b);
    const double relaxed = move.relaxed ? 1 : 0;
    const double a_kick_squared = move.a_kick * move.a_kick;
    const double a_drift_squared = move.a_drift * move.a_drift;
    const auto chi_share = [&](double dtau) { return dtau == 0 ? 1 : move.chi_and_b_time(dtau) / dtau; };
    return {.phi = state_.phi.nodes(),
            .phi_by_axis = phi,
            .chi = state_.ensure_allocated(state_.chi).nodes(),
            .b = {b[0]->nodes(), b[1]->nodes(), b[2]->nodes()},
            .a_kick_squared = real(a_kick_squared),
            .kick = real(state_.side() * move.dtau_kick),
            .kick_b = real(relaxed * state_.side() * move.chi_and_b_time(move.dtau_kick) / a_kick_squared),
            .a_drift_squared = real(a_drift_squared),
            .drift = real(move.dtau_drift),
            .drift_potential = real(relaxed * move.dtau_drift),
            .drift_b = real(relaxed * move.chi_and_b_time(move.dtau_drift) / a_drift_squared),
            .shear = state_.shear,
            .chi_in_kick = real(chi_share(move.dtau_kick)),
            .chi_in_drift = real(chi_share(move.dtau_drift) / chi_share(move.dtau_kick))};
  }

  template <class Formula>
  MoveReport kick_only(const Formula& formula, int species) {
    const auto stage = clock_.time("kick and drift");
    const bool finite = engine_.push(formulae::KickOnly<Formula>{formula}, state_.species.at(species));
    return {.finite = engine_.domain().total(finite ? 0 : 1) == 0};
  }

  template <class Formula>
  MoveReport push(const Formula& formula, int species) {
    auto& particles = state_.species.at(species);
    const auto pushing = clock_.time("kick and drift");
    const bool finite = engine_.push(formula, particles);
    const auto migrating = clock_.time("migration");
    particles.migrate();
    return {.finite = engine_.domain().total(finite ? 0 : 1) == 0};
  }

  State<E>& state_;
  E& engine_;
  StageClock& clock_;
};

}  // namespace lapse::solver
