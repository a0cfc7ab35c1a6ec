#include "reference/reference.hpp"

#include <algorithm>
#include <stdexcept>

#include "common/core/collective_try.hpp"
#include "reference/extension_meshes.hpp"
#include "reference/flows.hpp"
#include "reference/geodesics.hpp"
#include "reference/readings.hpp"

namespace lapse::reference {
namespace {

class ReferenceBackend final : public Backend {
 public:
  explicit ReferenceBackend(const Model& model) : state_(model) {}

  [[nodiscard]] std::string name() const override { return "reference"; }
  [[nodiscard]] std::string resources() const override { return "1 rank, 1 thread"; }
  [[nodiscard]] Precision precision() const override { return Precision::float64; }
  [[nodiscard]] const Communicator& comm() const override { return self_comm(); }
  [[nodiscard]] Subdomain subdomain() const override { return {0, mesh_.n, 0, mesh_.n}; }
  [[nodiscard]] Index own_particles(int species) const override {
    return std::ssize(state_.species.at(species).bodies);
  }
  [[nodiscard]] ExtraFields& extra_fields() override { return extensions_; }

  void add_species(double particle_mass, const ParticleSource& source) override {
    Species species{particle_mass * static_cast<double>(mesh_.size()), {}};
    source(subdomain(), [&](std::span<const Particle> particles) {
      for (const auto& [id, x, q] : particles) {
        Body body{id, Vector::Zero(), Vector(q.data())};
        if (!body.move_by(Vector(x.data()))) throw std::invalid_argument("a particle's position is not finite");
        species.bodies.push_back(body);
      }
    });
    state_.species.push_back(std::move(species));
  }

  void feed_species(double particle_mass, const ParticleFeed& feed) override {
    collective_try(comm(), [&] {
      add_species(particle_mass, [&](const Subdomain& /*subdomain*/, const auto& take) {
        for (auto piece = feed(); !piece.empty(); piece = feed()) take(piece);
      });
    });
  }

  void load_field(MetricField field, const NodeValues& value) override {
    auto& [phi, chi, b, shear] = metric_;
    *std::array{&phi, &chi, &b.at(0), &b.at(1), &b.at(2)}[static_cast<int>(field)] = state_.from_nodes(value);
  }

  void set_phases(const Potential& phases, Index largest_square) override {
    state_.phases = state_.modes_of(phases);
    state_.largest_square = largest_square;
  }

  void set_shear(const Symmetric& h) override {
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) metric_.shear.h(i, j) = h[TensorField::index(i, j)];
  }

  void displace(int species, Selection selection, const Potential& f) override {
    with_gradient(species, selection, state_.realise(f), [](Body& body, const Vector& gradient) {
      if (!body.move_by(gradient)) throw std::runtime_error("an initial displacement is not finite");
    });
  }

  void set_momenta(int species, Selection selection, const Potential& f, OldMomenta old) override {
    flow(species, selection, state_.realise(f), old);
  }

  void set_momenta_from_phi(int species, double factor, OldMomenta old) override {
    flow(species, {}, factor * metric_.phi, old);
  }

  void set_phi(const Potential& phi) override { metric_.phi = state_.realise(phi); }

  void solve_screened_phi(double a, double screening, SpeciesSet species) override {
    metric_.phi = einstein_.newtonian_phi(state_.rest_mass(species), a, screening);
  }

  void solve_elliptic_b(SpeciesSet species) override {
    metric_.b = einstein_.elliptic_b(source_of_b(species, metric_.phi));
  }

  void update_velocity(double a, SpeciesSet species, double growth) override {
    const Field rho = state_.density(species, a, MassAssignment::cloud_in_cell);
    const Field lapse = 1 + (state_.is_relativistic() ? 1 : 0) * (6 * metric_.phi - metric_.chi);
    VectorField v = node_momentum(mesh_, state_.matter(species));
    for (int i = 0; i < 3; ++i) {
      const Field last = state_.velocity ? (*state_.velocity)[i] : mesh_.zero();
      v[i] = (rho < 1e-30).select(growth * last, v[i] * lapse / (a * rho));
    }
    state_.velocity = v;
  }

  MetricReport solve_metric(const MetricStep& step) override {
    const Field old_phi = metric_.phi;
    extensions_.collect_sources();
    MetricReport report = update_phi(step.phi_part());
    if (step.stress || state_.is_relativistic()) report.mean_stress = update_from_stress(step.stress_part(), old_phi);
    report.non_finite = first_non_finite();
    return report;
  }

  void predict_metric(double dtau, const LinearAmplitude& chi_change) override {
    if (!state_.is_relativistic()) return;
    if (!state_.phi_rate) state_.phi_rate = mesh_.zero();
    metric_.phi += dtau * *state_.phi_rate;
    if (state_.chi_rate) metric_.chi += dtau * *state_.chi_rate;
    metric_.chi += state_.linear_field(chi_change, 0);
  }

  MetricReport solve_phi(const PhiStep& step) override {
    const Field predicted = metric_.phi;
    extensions_.collect_sources();
    MetricReport report = update_phi(step);
    if (state_.phi_rate) *state_.phi_rate += step.rate_gain * (metric_.phi - predicted);
    report.non_finite = first_non_finite();
    return report;
  }

  MetricReport solve_stress(const StressStep& step) override {
    const Field predicted = metric_.chi;
    const Symmetric mean_stress = update_from_stress(step, metric_.phi);
    if (step.rate_gain != 0)
      state_.chi_rate = state_.chi_rate.value_or(mesh_.zero()) + step.rate_gain * (metric_.chi - predicted);
    return {.mean_stress = mean_stress, .non_finite = first_non_finite()};
  }

  MoveReport move(int species, const Move& move) override {
    const auto scope = clock().time("kick and drift");
    Species& moved = state_.species.at(species);
    MoveReport report;
    if (move.dtau_kick != 0 || move.momentum_scale != 1) report.finite &= kick(state_.model, metric_, move, moved);
    if (move.dtau_drift != 0) report.finite &= drift(state_.model, metric_, move, moved);
    return report;
  }

  [[nodiscard]] double largest_momentum(int species) override {
    double largest = 0;
    for (const Body& body : state_.species.at(species).bodies) largest = std::max(largest, body.q.norm());
    return largest;
  }

  [[nodiscard]] SpectrumBins spectrum(Quantity quantity, double a, Index bins) override {
    return reference::spectrum(state_, quantity, a, bins);
  }
  [[nodiscard]] SpectrumBins density_spectrum(const DensitySpectrum& request) override {
    return reference::density_spectrum(state_, request);
  }
  void read_field(Quantity quantity, double a, Index downgrade,
                  const std::function<void(const FieldRows&)>& sink) override {
    read_fields(mesh_, state_.components(quantity, a), downgrade, sink);
  }
  void sample_field(Quantity quantity, double a, const std::function<void(const FieldSampler&)>& use) override {
    use(make_sampler(state_, quantity, a));
  }
  void read_particles(int species, bool with_potential, const ParticleSink& sink) override {
    reference::read_particles(state_, species, with_potential, nullptr, sink);
  }
  void read_shell(int species, const ShellRegion& shell, const ParticleSink& sink) override {
    reference::read_particles(state_, species, true, &shell, sink);
  }

  [[nodiscard]] std::vector<StateArray> state_arrays() const override {
    std::vector<StateArray> arrays = reference::state_arrays(state_);
    for (const auto& entry : extensions_.arrays()) arrays.insert(arrays.end() - 1, {entry.first, mesh_.size()});
    return arrays;
  }

  void save_array(const std::string& name, const std::function<void(Index, std::span<const double>)>& sink) override {
    if (extensions_.arrays().contains(name)) {
      const Field values = extensions_.values(extensions_.arrays().at(name));
      return sink(0, std::span(values.data(), values.size()));
    }
    std::vector<double> values;
    for (const double* address : state_array(state_, name)) values.push_back(*address);
    if (name == "means") values = {metric_.phi.mean()};
    if (name == "mean_rates") values = {state_.phi_rate.value_or(mesh_.zero()).mean()};
    sink(0, values);
  }

  void restore_array(const std::string& name, const std::function<void(Index, std::span<double>)>& source) override {
    if (extensions_.arrays().contains(name)) {
      Field values(mesh_.size());
      source(0, std::span(values.data(), values.size()));
      return extensions_.assign(extensions_.arrays().at(name), values);
    }
    const std::vector<double*> addresses = state_array(state_, name);
    std::vector<double> values(addresses.size());
    source(0, values);
    for (std::size_t i = 0; i < addresses.size(); ++i) *addresses[i] = values[i];
  }

 private:
  /// Gives `apply` each selected particle and the gradient of the trilinear interpolant of f there.
  void with_gradient(int species, Selection selection, const Field& f,
                     const std::function<void(Body&, const Vector&)>& apply) {
    const VectorField gradient = mesh_.forward_gradient(f);
    for (Body& body : state_.species.at(species).bodies)
      if (selection.contains(body.id)) apply(body, Cloud(mesh_, body.x).interpolate_links(gradient));
  }

  void flow(int species, Selection selection, const Field& f, OldMomenta old) {
    if (state_.model.flows_follow_force() && state_.model.gradient_order > 1)
      return kick_by(state_.model, with_same_divergence(state_, f), 1, state_.species.at(species), selection, old);
    with_gradient(species, selection, f, [&](Body& body, const Vector& gradient) {
      if (old == OldMomenta::replaced) body.q.setZero();
      body.q -= gradient;
    });
  }

  [[nodiscard]] VectorField source_of_b(SpeciesSet species, const Field& phi) const {
    if (state_.model.flows_follow_force()) return rotational_momentum(state_, species, phi);
    return momentum_density(mesh_, state_.matter(species), phi);
  }

  MetricReport update_phi(const PhiStep& step) {
    const auto scope = clock().time("density and phi");
    state_.stress.reset();
    const Field particles = state_.source_density(step);
    const Field rho = state_.extra ? particles + state_.extra->density : particles;
    const Field linear = state_.linear_field(step.linear_density, 1);
    MetricReport report;
    if (!state_.is_relativistic()) {
      metric_.phi = einstein_.newtonian_phi(rho + linear, step.a);
      return report;
    }
    if (step.dtau_implicit != 0)
      metric_.phi = einstein_.phi(rho, linear, metric_, state_.phi_rate.value_or(mesh_.zero()), step);
    report.mean_phi = metric_.phi.mean();
    report.mean_density = particles.mean();
    return report;
  }

  /// chi, B and the evolved h, with `deposit_phi` in the particles' sources. Returns the mean stress that the model
  /// uses.
  Symmetric update_from_stress(const StressStep& step, const Field& deposit_phi) {
    const auto scope = clock().time("stress, chi and B");
    state_.hubble = step.hubble;
    const TensorField& stress = state_.stress.emplace(state_.total_stress(step.sources.stress, deposit_phi, step.a));
    const VectorCoefficients v = einstein_.stress_divergence(stress);
    metric_.chi = einstein_.chi(v) + state_.linear_field(step.linear_chi, 0);
    if (state_.model.vector_method == VectorMethod::elliptic) {
      VectorField momentum = source_of_b(step.sources.momentum, deposit_phi);
      for (int i = 0; state_.extra && i < 3; ++i) momentum[i] += state_.extra->momentum[i];
      metric_.b = einstein_.elliptic_b(momentum);
    } else if (step.b_weight != 0) {
      const VectorField rate = einstein_.b_rate(v);
      for (int i = 0; i < 3; ++i) metric_.b[i] += step.b_weight * rate[i];
    }
    if (state_.waves) state_.waves->advance(state_.fourier(), einstein_.h(stress), step);
    return state_.model.anisotropic_expansion ? trace_free_mean(stress) : Symmetric{};
  }

  static Symmetric trace_free_mean(const TensorField& s) {
    const double trace = (s(0, 0) + s(1, 1) + s(2, 2)).mean();
    Symmetric mean{};
    for (int i = 0; i < 3; ++i)
      for (int j = i; j < 3; ++j) mean[TensorField::index(i, j)] = s(i, j).mean() - (i == j ? trace / 3 : 0);
    return mean;
  }

  [[nodiscard]] std::optional<std::string> first_non_finite() const {
    if (!metric_.phi.allFinite()) return "phi";
    if (!metric_.chi.allFinite()) return "chi";
    if (!std::ranges::all_of(metric_.b, [](const Field& b) { return b.allFinite(); })) return "B";
    return std::nullopt;
  }

  ReferenceState state_;
  ReferenceMeshes extensions_{state_};
  const Mesh& mesh_ = state_.mesh;
  const Einstein& einstein_ = state_.einstein;
  Metric& metric_ = state_.metric;
};

}  // namespace

std::unique_ptr<Backend> make_backend(const Model& model) {
  if (model.n < 4) throw std::invalid_argument("the mesh needs at least 4 nodes per side");
  if (model.gradient_order != 1 && model.gradient_order != 2 && model.gradient_order != 4)
    throw std::invalid_argument("the gradient order must be 1, 2 or 4");
  if (model.uses_tsc() && model.gradient_order == 1) throw std::invalid_argument("TSC needs gradient order 2 or 4");
  return std::make_unique<ReferenceBackend>(model);
}

}  // namespace lapse::reference
