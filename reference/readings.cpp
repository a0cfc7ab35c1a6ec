#include "reference/readings.hpp"

#include <map>
#include <numbers>

namespace lapse::reference {
namespace {

Triple to_triple(const Vector& v) { return {v[0], v[1], v[2]}; }

SpectrumBins binned(const ReferenceState& state, const Eigen::ArrayXd& power, int window_power, Index bins) {
  const Index n = state.mesh.n;
  SpectrumBins result(n, bins);
  state.fourier().for_each_mode([&](const Mode& mode) {
    const bool mirror_is_stored = mode.n[0] == 0 || 2 * mode.n[0] == n;
    result.add(mode.n, power[mode.index] / std::pow(window(mode, n), window_power), mirror_is_stored ? 1 : 2);
  });
  return result;
}

Coefficients density_modes(const ReferenceState& state, const DensitySpectrum& request, const Density& density) {
  const Fourier& fourier = state.fourier();
  const Matter matter = state.matter(density.species);
  const Field* phi = request.quantity == Quantity::T00 && state.is_relativistic() ? &state.metric.phi : nullptr;
  if (!request.full_window) {
    const Field rho =
        phi != nullptr ? energy_density(state.mesh, matter, *phi, request.a) : rest_mass_density(state.mesh, matter);
    return fourier.forward(rho) + state.linear_modes(density.linear, 1);
  }
  Coefficients centred = fourier.forward(density_at(on_centres, state.mesh, matter, phi, request.a));
  fourier.for_each_mode([&](const Mode& mode) {
    const auto half_cells = static_cast<double>(mode.n[0] + mode.n[1] + mode.n[2]) / static_cast<double>(state.mesh.n);
    centred[mode.index] *= std::polar(1.0, -std::numbers::pi * half_cells);
  });
  return (fourier.forward(density_at(on_nodes, state.mesh, matter, phi, request.a)) + centred) / 2 +
         state.linear_modes(density.linear, 2);
}

bool is_in(const ShellRegion& shell, const Vector& x) {
  constexpr double margin = 1e-9;
  const Vector r = x - Vector(shell.centre.data());
  return r.norm() >= shell.inner - margin && r.norm() < shell.outer + margin &&
         r.dot(Vector(shell.axis.data())) >= r.norm() * shell.cos_opening - 2 * margin;
}

template <class State>
auto node_arrays(State& state) {
  auto& [phi, chi, b, shear] = state.metric;
  std::map<std::string, decltype(&phi)> arrays{{"phi", &phi}, {"chi", &chi}};
  if (state.phi_rate) arrays["phi_rate"] = &*state.phi_rate;
  if (state.chi_rate) arrays["chi_rate"] = &*state.chi_rate;
  for (int i = 0; i < 3; ++i) {
    arrays[std::string("b_") + "xyz"[i]] = &b[i];
    if (state.velocity) arrays[std::string("v_") + "xyz"[i]] = &(*state.velocity)[i];
  }
  return arrays;
}

template <class State>
auto mode_arrays(State& state) {
  std::map<std::string, decltype(&state.waves->u[0])> arrays;
  if (state.largest_square > 0) arrays["phases"] = &state.phases;
  for (int c = 0; state.waves && c < 5; ++c) {
    const std::string component = std::array{"xx", "xy", "xz", "yy", "yz"}[c];
    arrays["u_" + component] = &state.waves->u[c];
    arrays["u_rate_" + component] = &state.waves->rate[c];
    arrays["u_force_" + component] = &state.waves->force[c];
  }
  return arrays;
}

}  // namespace

SpectrumBins spectrum(const ReferenceState& state, Quantity quantity, double a, Index bins) {
  std::vector<Eigen::ArrayXd> parts;
  for (const Field& f : state.components(quantity, a)) parts.emplace_back(state.fourier().forward(f).abs2());
  Eigen::ArrayXd power = Eigen::ArrayXd::Zero(parts[0].size());
  for (const Eigen::ArrayXd& part : parts) power += part;
  if (parts.size() == 6) power += parts[1] + parts[2] + parts[4];  // yx, zx and zy
  return binned(state, power, quantity == Quantity::T00 || quantity == Quantity::rhoN ? 2 : 0, bins);
}

SpectrumBins spectrum(const ReferenceState& state, const Field& field, Index bins) {
  return binned(state, state.fourier().forward(field).abs2(), 0, bins);
}

SpectrumBins density_spectrum(const ReferenceState& state, const DensitySpectrum& request) {
  const Coefficients first = density_modes(state, request, request.density);
  const Coefficients second = request.crossed_with ? density_modes(state, request, *request.crossed_with) : first;
  return binned(state, (first * second.conjugate()).real(), request.full_window ? 4 : 2, request.bins);
}

void read_fields(const Mesh& mesh, const std::vector<Field>& fields, Index downgrade,
                 const std::function<void(const FieldRows&)>& sink) {
  const Mesh coarse{mesh.n / downgrade};
  Eigen::ArrayXXd interleaved(std::ssize(fields), coarse.size());
  for (Index c = 0; c < std::ssize(fields); ++c) interleaved.row(c) = mesh.downgraded(fields[c], downgrade);
  for (Index z = 0; z < coarse.n; ++z)
    sink({0, z, std::span(&interleaved(0, coarse.node(0, 0, z)), interleaved.size() / coarse.n)});
}

FieldSampler make_sampler(const ReferenceState& state, Quantity quantity, double a) {
  const Mesh mesh = state.mesh;
  std::vector<Field> fields = state.components(quantity, a);
  for (int i = 0; is_tensor_mode(quantity) && i < 3; ++i)
    for (int j = i + 1; j < 3; ++j) {
      Field& f = fields[TensorField::index(i, j)];
      for (const int axis : {i, j}) f = (f + mesh.shifted(f, axis, -1)) / 2;
    }
  return [mesh, quantity, fields = std::move(fields)](std::span<const Triple> points, std::span<double> values) {
    auto value = values.begin();
    for (const Triple& x : points)
      for (int c = 0; c < std::ssize(fields); ++c)
        *value++ = Cloud::among(quantity == Quantity::B ? on_links(c) : on_nodes, mesh, Vector(x.data()))
                       .interpolate(fields[c]);
  };
}

void read_particles(const ReferenceState& state, int species, bool with_potential, const ShellRegion* shell,
                    const ParticleSink& sink) {
  constexpr std::size_t piece = 4096;
  const std::span bodies(state.species.at(species).bodies);
  const VectorField gradient = with_potential ? state.mesh.forward_gradient(state.metric.phi) : VectorField{};
  for (std::size_t begin = 0; begin < bodies.size(); begin += piece) {
    std::vector<Particle> particles;
    std::vector<LocalPotential> potentials;
    for (const Body& body : bodies.subspan(begin, std::min(piece, bodies.size() - begin))) {
      if (shell != nullptr && !is_in(*shell, body.x)) continue;
      particles.push_back({body.id, to_triple(body.x), to_triple(body.q)});
      if (!with_potential) continue;
      const Cloud cloud(state.mesh, body.x);
      potentials.push_back({cloud.interpolate(state.metric.phi), to_triple(cloud.interpolate_links(gradient))});
    }
    if (!particles.empty()) sink(particles, potentials);
  }
}

std::vector<StateArray> state_arrays(const ReferenceState& state) {
  std::vector<StateArray> arrays;
  for (const auto& entry : node_arrays(state)) arrays.push_back({entry.first, state.mesh.size()});
  for (const auto& entry : mode_arrays(state)) arrays.push_back({entry.first, 2 * state.fourier().size()});
  if (state.phi_rate) arrays.push_back({"mean_rates", 1});
  arrays.push_back({"means", 1});
  return arrays;
}

std::vector<double*> state_array(ReferenceState& state, const std::string& name) {
  const Mesh mesh = state.mesh;
  if (name.starts_with("v_") && !state.velocity) state.velocity = {mesh.zero(), mesh.zero(), mesh.zero()};
  if (name == "phi_rate") state.phi_rate = state.phi_rate.value_or(mesh.zero());
  if (name == "chi_rate") state.chi_rate = state.chi_rate.value_or(mesh.zero());
  std::vector<double*> addresses;
  if (mode_arrays(state).contains(name)) {
    Coefficients& modes = *mode_arrays(state).at(name);
    addresses.resize(2 * modes.size());
    state.fourier().for_each_mode([&](const Mode& mode) {
      const auto along = [&](int i) { return (mode.n[i] + mesh.n) % mesh.n; };
      for (int part = 0; part < 2; ++part)
        addresses[2 * mesh.node(along(2), along(1), along(0)) + part] =
            reinterpret_cast<double*>(&modes[mode.index]) + part;
    });
  } else if (!name.starts_with("mean")) {
    Field& f = *node_arrays(state).at(name);
    for (double& value : f) addresses.push_back(&value);
  }
  return addresses;
}

}  // namespace lapse::reference
