// The Backend interface on top of an Engine.
#pragma once

#include <stdexcept>
#include <string>

#include "accelerated/solver/checkpoint_arrays.hpp"
#include "accelerated/solver/extension_meshes.hpp"
#include "accelerated/solver/first_order_solver.hpp"
#include "accelerated/solver/mover.hpp"
#include "accelerated/solver/observable.hpp"
#include "accelerated/solver/velocity.hpp"
#include "common/core/collective_try.hpp"

namespace lapse::solver {

template <Engine E>
class EngineBackend final : public Backend {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;

  /// `options` go to the engine.
  template <class... Options>
  explicit EngineBackend(const Model& model, const Options&... options)
      : state_(model, options...),
        engine_(state_.engine),
        phi_solver_(state_, clock()),
        stress_solver_(state_, clock()),
        mover_(state_, clock()),
        checkpoint_arrays_(state_),
        extensions_(state_, mover_) {
    if (model.gradient_order != 1 && model.gradient_order != 2 && model.gradient_order != 4) {
      throw std::invalid_argument("there is no gradient order " + std::to_string(model.gradient_order));
    }
    if (model.uses_tsc() && model.gradient_order == 1) throw std::invalid_argument("TSC needs gradient order 2 or 4");
  }

  [[nodiscard]] std::string name() const override { return E::name; }
  [[nodiscard]] std::string resources() const override {
    return engine_.domain().decomposition.description() + " with " + engine_.resources();
  }
  [[nodiscard]] Precision precision() const override {
    return std::is_same_v<Real, float> ? Precision::float32 : Precision::float64;
  }
  [[nodiscard]] const Communicator& comm() const override { return *engine_.domain().all; }
  [[nodiscard]] Subdomain subdomain() const override {
    const parallel::Decomposition& decomposition = engine_.domain().decomposition;
    return {decomposition.y.begin, decomposition.y.end, decomposition.z.begin, decomposition.z.end};
  }
  [[nodiscard]] Index own_particles(int species) const override { return state_.species.at(species).size(); }
  [[nodiscard]] int pooled_meshes() const override { return state_.pool.size(); }
  [[nodiscard]] ExtraFields& extra_fields() override { return extensions_; }

  void add_species(double particle_mass, const ParticleSource& source) override {
    state_.species.push_back(engine_.make_species(particle_mass, source));
  }

  void feed_species(double particle_mass, const ParticleFeed& feed) override {
    add_species(particle_mass, [](const Subdomain& /*subdomain*/, const auto& /*take*/) {});
    for (bool more = true; engine_.domain().total(more ? 1 : 0) > 0;) {
      std::vector<std::vector<formulae::StoredParticle<Real>>> by_rank(comm().size());
      collective_try(comm(), [&] {
        const std::span<const Particle> piece = more ? feed() : std::span<const Particle>();
        more = !piece.empty();
        for (const Particle& particle : piece) {
          const auto stored = formulae::encode<Real>(particle);
          const auto cell = [&](int axis) { return formulae::Coordinate<Real>::cell(stored.x[axis], state_.model.n); };
          by_rank[engine_.domain().decomposition.owner(cell(1), cell(2))].push_back(stored);
        }
      });
      state_.species.back().append(engine_.domain().all->all_to_all_joined(std::move(by_rank)));
    }
    state_.species.back().recount();
  }

  void load_field(MetricField field, const NodeValues& value) override {
    const std::array meshes{&state_.phi, &state_.chi, &state_.b[0], &state_.b[1], &state_.b[2]};
    const Mesh& mesh = state_.ensure_allocated(*meshes[static_cast<int>(field)]);
    engine_.load_nodes(value, mesh);
    if (field == MetricField::phi) replaced_phi(engine_.on_nodes(formulae::Affine<Real>{mesh.nodes(), mesh.nodes()}));
  }

  void set_phases(const Potential& phases, Index largest_square) override {
    state_.phases = engine_.make_modes();
    state_.largest_square = largest_square;
    const formulae::StoreModes<Real> store{state_.phases.data()};
    auto field = state_.pool.lease();
    if (phases.terms.empty()) {
      engine_.load_modes(phases.modes, field[0], store);
    } else {
      phi_solver_.realise(phases, field[0]);
      engine_.apply_in_k_space(engine_.fft_forward(field.list(), no_stencils), {}, store);
    }
  }

  void set_shear(const Symmetric& h) override {
    const auto row = [&](int i, int j, int k) {
      return formulae::Three<Real>{state_.real(h[i]), state_.real(h[j]), state_.real(h[k])};
    };
    state_.shear = {h != Symmetric{}, {row(0, 1, 2), row(1, 3, 4), row(2, 4, 5)}};
  }

  void displace(int species, Selection selection, const Potential& f) override {
    mover_.displace(species, selection, realised(f)[0], 1);
  }
  void set_momenta(int species, Selection selection, const Potential& f, OldMomenta old) override {
    auto field = realised(f);
    if (mover_.has_centred_flows()) return mover_.set_centred_momenta(species, selection, field[0], field[0], -1, old);
    mover_.set_momenta(species, selection, field[0], -1, old);
  }
  void set_momenta_from_phi(int species, double factor, OldMomenta old) override {
    if (!mover_.has_centred_flows()) return mover_.set_momenta(species, {}, state_.phi, -factor, old);
    mover_.set_centred_momenta(species, {}, state_.phi, state_.pool.lease()[0], -factor, old);
  }
  void set_phi(const Potential& phi) override { replaced_phi(phi_solver_.realise(phi, state_.phi)); }
  void solve_screened_phi(double a, double screening, SpeciesSet species) override {
    replaced_phi(phi_solver_.solve_newtonian_phi(a, screening, species));
  }
  void solve_elliptic_b(SpeciesSet species) override { stress_solver_.solve_elliptic_b(species); }

  void update_velocity(double a, SpeciesSet species, double growth) override {
    const auto stage = clock().time("velocity");
    solver::update_velocity(state_, a, species, growth);
  }
  MetricReport solve_metric(const MetricStep& step) override {
    return FirstOrderSolver<E>(state_, clock()).solve(step);
  }
  void predict_metric(double dtau, const LinearAmplitude& chi_change) override {
    phi_solver_.predict(dtau, chi_change);
  }
  MetricReport solve_phi(const PhiStep& step) override { return phi_solver_.solve_phi(step); }
  MetricReport solve_stress(const StressStep& step) override { return stress_solver_.solve_stress(step); }
  MoveReport move(int species, const Move& move) override { return mover_.move(species, move); }
  [[nodiscard]] double largest_momentum(int species) override {
    double largest = engine_.largest_momentum(state_.species.at(species));
    comm().max(std::span(&largest, 1));
    return largest;
  }

  [[nodiscard]] SpectrumBins spectrum(Quantity quantity, double a, Index bins) override {
    return Observable<E>(state_, quantity, a).spectrum(bins);
  }
  [[nodiscard]] SpectrumBins density_spectrum(const DensitySpectrum& request) override {
    return solver::density_spectrum(state_, request);
  }
  void read_field(Quantity quantity, double a, Index downgrade,
                  const std::function<void(const FieldRows&)>& sink) override {
    Observable<E>(state_, quantity, a).read(downgrade, sink);
  }
  void sample_field(Quantity quantity, double a, const std::function<void(const FieldSampler&)>& use) override {
    Observable<E>(state_, quantity, a).sample(use);
  }
  void read_particles(int species, bool with_potential, const ParticleSink& sink) override {
    engine_.read_particles(state_.species.at(species), with_potential ? &state_.phi : nullptr, nullptr, sink);
  }
  void read_shell(int species, const ShellRegion& shell, const ParticleSink& sink) override {
    engine_.read_particles(state_.species.at(species), &state_.phi, &shell, sink);
  }

  [[nodiscard]] std::vector<StateArray> state_arrays() const override { return checkpoint_arrays_.arrays(precision()); }
  void save_array(const std::string& name, const std::function<void(Index, std::span<const double>)>& sink) override {
    checkpoint_arrays_.save(name, sink);
  }
  void restore_array(const std::string& name, const std::function<void(Index, std::span<double>)>& source) override {
    checkpoint_arrays_.restore(name, source);
  }

 private:
  void replaced_phi(double mean) {
    state_.mean_phi = mean;
    state_.previous_phi.reset();
  }

  typename State<E>::Lease realised(const Potential& f) {
    auto field = state_.pool.lease();
    phi_solver_.realise(f, field[0]);
    return field;
  }

  State<E> state_;
  E& engine_;
  PhiSolver<E> phi_solver_;
  StressSolver<E> stress_solver_;
  Mover<E> mover_;
  CheckpointArrays<E> checkpoint_arrays_;
  EngineMeshes<E> extensions_;
};

}  // namespace lapse::solver
