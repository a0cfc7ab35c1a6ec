// Fields and spectra for output, made in meshes from the pool.
#pragma once

#include <deque>
#include <stdexcept>

#include "accelerated/formulae/readings.hpp"
#include "accelerated/parallel/downgrade.hpp"
#include "accelerated/solver/linear_field.hpp"

namespace lapse::solver {

/// The bins of all ranks together.
template <Engine E, class... Steps>
SpectrumBins measure(E& engine, const ForwardModes<typename E::Mesh>& modes, formulae::ModePower power,
                     int window_power, Index bin_count, const Steps&... steps) {
  const Index n = engine.domain().decomposition.n;
  SpectrumBins bins(n, bin_count);
  engine.measure(modes, power, window(n, -window_power), bins, steps...);
  std::vector<BinSums>& sums = bins.sums();
  engine.domain().all->sum(
      std::span(reinterpret_cast<double*>(sums.data()), sums.size() * sizeof(BinSums) / sizeof(double)));
  return bins;
}

template <Engine E>
SpectrumBins density_spectrum(State<E>& state, const DensitySpectrum& request) {
  using Real = typename E::Real;
  const int count = request.crossed_with ? 2 : 1;
  const int each = request.full_window ? 2 : 1;
  const std::array densities{request.density, request.crossed_with.value_or(Density{})};
  const bool energy = request.quantity == Quantity::T00 && state.is_relativistic();

  const auto lease = state.pool.lease(count * each);
  const auto meshes = lease.list();
  for (int i = 0; i < count * each; ++i) {
    const SpeciesSet species = densities[i / each].species;
    const auto& mesh = *meshes[i];
    // Rounding the mean adds noise to all modes. So it is taken off first, and the small terms come last.
    state.engine.on_nodes(formulae::Affine<Real>{mesh.nodes(), mesh.nodes(), 1, state.real(-state.rest_mass(species))});
    if (request.full_window) {
      formulae::SpreadDeposit<Real> formula{.phi = state.phi.nodes(), .a = state.real(request.a)};
      formula.site.fill(state.real(0.5 * (i % 2)));
      (energy ? formula.energy_mu : formula.rest_mu) = 1;
      state.spread(species, mesh, formula);
      continue;
    }
    state.for_each_species(species, [&](const auto& particles, double mu, int /*s*/) {
      state.engine.deposit(formulae::MassDeposit<Real>{mesh.nodes(), state.real(mu)}, particles);
      if (!energy) return;
      state.engine.deposit(formulae::EnergyDeposit<Real>{mesh.nodes(), state.phi.nodes(), state.real(mu),
                                                         state.real(request.a), state.shear, false},
                           particles);
    });
    state.engine.reduce_ghosts({&mesh});
  }
  const auto modes = state.engine.fft_forward(meshes, no_stencils);
  std::optional<formulae::Interlace<Real>> interlace;
  if (request.full_window) interlace = {count, state.model.n};
  return measure(state.engine, modes, formulae::ModePower{.crossed = count == 2}, 2 * each, request.bins, interlace,
                 LinearField<E>(state, densities[0].linear, 1, each).added_to(0),
                 LinearField<E>(state, densities[1].linear, 1, each).added_to(1));
}

/// One quantity at one time, good for one call of spectrum(), read() or sample(). All of it is collective.
template <Engine E>
class Observable {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using MeshList = std::vector<const Mesh*>;

  Observable(State<E>& state, Quantity quantity, double a)
      : state_(state), engine_(state.engine), quantity_(quantity), a_(a) {
    if (!is_stored())
      meshes_ = lease_.emplace(state.pool.lease(is_tensor_mode(quantity) ? 5 : component_count(quantity))).list();
    switch (quantity) {
      case Quantity::phi:
        meshes_ = {&state.phi};
        break;
      case Quantity::chi:
        meshes_ = {&state.ensure_allocated(state.chi)};
        break;
      case Quantity::B:
        meshes_ = state.ensure_allocated(state.b);
        scale_ = 1 / (a * a);
        break;
      case Quantity::hij:
        deposit_tensor_source(state.stress_species, state.stress_phi(), state.stress_a);
        break;
      case Quantity::hij_afresh:
        deposit_tensor_source({}, state.phi, a);
        break;
      case Quantity::T00:
        state.deposit_density({}, *meshes_[0], a);
        break;
      case Quantity::rhoN:
      case Quantity::psiN:
        state.deposit_mass({}, *meshes_[0]);
        break;
      case Quantity::p:
        state.deposit_momentum({}, meshes_);
        break;
      case Quantity::Tij:
        state.deposit_stress({}, meshes_, state.phi, a, 1);
        break;
      case Quantity::v:
        meshes_ = state.ensure_allocated(state.velocity);
        break;
      case Quantity::theta:
      case Quantity::omega:
        differentiate_velocity();
        break;
      case Quantity::hij_evolved:
      case Quantity::hij_rate:
        break;
    }
  }

  /// Any other stored scalar is treated as phi is.
  Observable(State<E>& state, const Mesh& mesh) : Observable(state, Quantity::phi, 1) { meshes_ = {&mesh}; }

  [[nodiscard]] SpectrumBins spectrum(Index bin_count) {
    const auto modes = fft_forward();
    SpectrumBins bins(state_.model.n, 0);
    const auto count = [&](const auto&... step) {
      bins =
          measure(engine_, modes, {static_cast<int>(meshes_.size()), scale_}, is_density() ? 2 : 0, bin_count, step...);
    };
    if (!with_projection(count)) count();
    return bins;
  }

  void read(Index downgrade, const std::function<void(const FieldRows&)>& sink) {
    project();
    const int components = component_count(quantity_);
    auto host_row = engine_.host_rows(meshes_, downgrade);
    const auto read_row = [&](Index y, Index z, std::span<double> values) {
      for (Index i = 0; i < std::ssize(meshes_); ++i) {
        const Real* row = host_row(i, y, z);
        for (Index x = 0; x < state_.model.n; ++x) values[x * components + i] = row[x];
      }
      complete(values.first(state_.model.n * components));
    };
    parallel::read_downgraded(engine_.domain(), components, downgrade, read_row, sink);
  }

  void sample(const std::function<void(const FieldSampler&)>& use) {
    using namespace formulae;
    if (!is_tensor_mode(quantity_) && (!is_stored() || quantity_ == Quantity::v)) {
      throw std::logic_error("only the metric can be sampled");
    }
    project();
    const parallel::Decomposition& decomposition = engine_.domain().decomposition;
    const parallel::MeshLayout layout(decomposition);
    FieldProbe<Real> probe{.components = static_cast<int>(meshes_.size()),
                           .via_nodes = is_tensor_mode(quantity_),
                           .n = decomposition.n,
                           .y_begin = decomposition.y.begin,
                           .z_begin = decomposition.z.begin,
                           .row_stride = layout.row_stride,
                           .plane_stride = layout.plane_stride};
    for (int i = 0; i < probe.components; ++i) probe.meshes[i] = meshes_[i]->nodes();
    if (quantity_ == Quantity::B) probe.sites = {link_x, link_y, link_z};
    if (is_tensor_mode(quantity_)) probe.sites = {on_node, face_xy, face_xz, on_node, face_yz};
    use([&](std::span<const Triple> points, std::span<double> values) {
      engine_.sample(probe, points, values, component_count(quantity_));
      complete(values.first(points.size() * component_count(quantity_)));
    });
  }

 private:
  static Real real(double value) { return static_cast<Real>(value); }
  [[nodiscard]] bool is_stored() const {
    using enum Quantity;
    return quantity_ == phi || quantity_ == chi || quantity_ == B || quantity_ == v;
  }
  [[nodiscard]] bool is_density() const { return quantity_ == Quantity::T00 || quantity_ == Quantity::rhoN; }

  /// From the meshes' values, interleaved, to the quantity's.
  void complete(std::span<double> values) const {
    for (std::size_t i = 0; is_tensor_mode(quantity_) && i < values.size(); i += 6) {
      values[i + 5] = -values[i] - values[i + 3];
    }
    for (double& value : values) value *= scale_;
  }

  void deposit_tensor_source(SpeciesSet species, const Mesh& phi, double a) {
    state_.deposit_stress(species, meshes_, phi, a, 2 * state_.model.four_pi_g / a);
    state_.add_extra(meshes_, state_.extra.stress, 2 * state_.model.four_pi_g / a);
    engine_.on_nodes(formulae::PhiStress<Real>{State<E>::template nodes_of<5>(meshes_), state_.phi.nodes(),
                                               real(state_.side() * state_.side())});
  }

  void differentiate_velocity() {
    const MeshList v = state_.ensure_allocated(state_.velocity);
    engine_.fill_ghosts(v);
    const auto add = [&](int to, int along, int of, double sign) {
      const Real half = real(sign * state_.side() / 2);
      engine_.on_nodes(formulae::ThreePoint<Real>{meshes_[to]->nodes(), v[of]->nodes(), axes[along], {0, -half, half}});
    };
    for (int i = 0; i < 3; ++i) {
      if (quantity_ == Quantity::theta) {
        add(0, i, i, 1);
      } else {
        add(i, (i + 1) % 3, (i + 2) % 3, 1);
        add(i, (i + 2) % 3, (i + 1) % 3, -1);
      }
    }
  }

  /// Transforms the meshes, or a copy if they are the state's own.
  ForwardModes<Mesh> fft_forward() {
    const MeshList sources = meshes_;
    if (is_stored()) meshes_ = lease_.emplace(state_.pool.lease(static_cast<int>(sources.size()))).list();
    // A density's mean would only add its rounding errors to the other modes.
    const Real shift = real(is_density() || quantity_ == Quantity::psiN ? -state_.rest_mass({}) : 0);
    return engine_.fft_forward(meshes_, [&](Index i, const auto& apply) {
      return apply(formulae::Affine<Real>{meshes_[i]->nodes(), sources[i]->nodes(), 1, shift});
    });
  }

  /// Calls `act` with the step in Fourier space that turns the meshes into the quantity, if it takes one.
  template <class Act>
  bool with_projection(const Act& act) const {
    using enum Quantity;
    if (quantity_ == hij || quantity_ == hij_afresh) act(formulae::TensorModes<Real>{});
    if (quantity_ == psiN) act(formulae::ScreenedPoisson<Real>{real(-state_.model.four_pi_g / a_), 0});
    if (quantity_ == hij_evolved) act(formulae::RecallWaves<Real>{state_.wave_arrays(), real(1 / a_), 0});
    if (quantity_ == hij_rate) {
      act(formulae::RecallWaves<Real>{state_.wave_arrays(), real(-1 / a_), real(1 / (a_ * state_.hubble))});
    }
    return is_tensor_mode(quantity_) || quantity_ == psiN;
  }

  void project() {
    with_projection([&](const auto& step) {
      const auto modes = fft_forward();
      engine_.fft_backward(engine_.apply_in_k_space(modes, meshes_, step), meshes_, no_stencils, meshes_);
    });
  }

  State<E>& state_;
  E& engine_;
  Quantity quantity_;
  double a_;
  MeshList meshes_;
  double scale_ = 1;  ///< from the meshes to the quantity
  std::optional<typename State<E>::Lease> lease_;
};

}  // namespace lapse::solver
