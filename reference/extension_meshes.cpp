#include "reference/extension_meshes.hpp"

#include <numbers>

#include "reference/geodesics.hpp"
#include "reference/readings.hpp"

namespace lapse::reference {

using extension::detail::Reduction;
using extension::detail::Source;

Field ReferenceMeshes::values(extension::Field field) const {
  const auto* nodes = static_cast<const double*>(field.detail.nodes);
  return state_.from_nodes([&](Index x, Index y, Index z) { return nodes[padded_.node(x, y, z)]; });
}

void ReferenceMeshes::assign(extension::Field field, const Field& values) const {
  auto* nodes = static_cast<double*>(field.detail.nodes);
  const Index n = state_.mesh.n;
  for (Index z = -1; z <= n; ++z)
    for (Index y = -1; y <= n; ++y)
      for (Index x = -1; x <= n; ++x)
        nodes[padded_.node(x, y, z)] = values[state_.mesh.node((x + n) % n, (y + n) % n, (z + n) % n)];
}

extension::Field ReferenceMeshes::make(const std::string& array_name) {
  Field& storage = storage_.emplace_back(padded_.zero());
  const extension::Field field{{&storage[padded_.node(1, 1, 1)], &storage}};
  if (!array_name.empty()) arrays_[array_name] = field;
  return field;
}

extension::detail::Layout ReferenceMeshes::layout() {
  const auto& [phi, chi, b, shear] = state_.metric;
  const std::array metric{&phi, &chi, &b.at(0), &b.at(1), &b.at(2)};
  while (metric_.size() < metric.size()) metric_.push_back(make(""));
  for (int i = 0; i < (state_.is_relativistic() ? 5 : 1); ++i) assign(metric_[i], *metric[i]);
  const auto nodes = [&](int i) { return metric_[i].detail.nodes; };
  const Index n = state_.mesh.n;
  return {.n = n,
          .ny = n,
          .nz = n,
          .row_stride = padded_.stride(1),
          .plane_stride = padded_.stride(2),
          .phi = nodes(0),
          .chi_and_b = {nodes(1), nodes(2), nodes(3), nodes(4)}};
}

double ReferenceMeshes::run(const extension::detail::NodeLoop& loop) {
  Eigen::ArrayXd by_plane(state_.mesh.n);
  for (Index z = 0; z < state_.mesh.n; ++z) by_plane[z] = loop.on_host(z);
  return loop.reduction == Reduction::largest ? by_plane.maxCoeff() : by_plane.sum();
}

void ReferenceMeshes::fill_ghosts(std::span<const extension::Field> fields) {
  for (const extension::Field field : fields) assign(field, values(field));
}

void ReferenceMeshes::transform(std::span<const extension::Field> fields, const extension::detail::ModeLoop& loop) {
  const Index n = state_.mesh.n;
  extension::detail::ModeBlock block{.n = n, .extents = {n, n, n / 2 + 1}, .runs_as = {2, 1, 0}};
  std::vector<Coefficients> modes(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    modes[i] = state_.fourier().forward(values(fields[i]));
    block.modes.at(i) = modes[i].data();
  }
  loop.on_host(block);
  for (std::size_t i = 0; i < fields.size(); ++i) assign(fields[i], state_.fourier().backward(modes[i]));
}

void ReferenceMeshes::filter(extension::Field field, const std::function<double(double)>& factor) {
  Coefficients c = state_.fourier().forward(values(field));
  state_.fourier().for_each_mode([&](const Mode& mode) {
    const double waves = std::hypot(mode.n[0], mode.n[1], mode.n[2]);
    c[mode.index] *= mode.index == 0 ? 0 : factor(2 * std::numbers::pi * waves);
  });
  assign(field, state_.fourier().backward(c));
}

void ReferenceMeshes::load_particle_density(extension::Field field, double a) { assign(field, state_.density({}, a)); }

std::vector<extension::Field> ReferenceMeshes::source(Source source) {
  std::vector<extension::Field>& fields = sources_[source];
  const std::size_t count = source == Source::density ? 1 : (source == Source::momentum ? 3 : 5);
  while (fields.size() < count) fields.push_back(make(""));
  return fields;
}

void ReferenceMeshes::clear_sources() {
  for (const auto& [kind, fields] : sources_)
    for (const extension::Field field : fields) assign(field, state_.mesh.zero());
}

void ReferenceMeshes::collect_sources() {
  if (sources_.empty()) return;
  const auto part = [&](Source kind, int i) { return values(source(kind)[i]); };
  ExtraSources& extra = state_.extra.emplace();
  extra.density = part(Source::density, 0);
  for (int i = 0; i < 3; ++i) extra.momentum[i] = part(Source::momentum, i);
  for (int i = 0; i < 5; ++i) extra.stress.components[i] = part(Source::stress, i);
  extra.stress(2, 2) = state_.mesh.zero();
}

void ReferenceMeshes::kick(int species, extension::Field f, double factor) {
  kick_by(state_.model, values(f), factor, state_.species.at(species));
}

SpectrumBins ReferenceMeshes::spectrum(extension::Field field, Index bins) {
  return reference::spectrum(state_, values(field), bins);
}

void ReferenceMeshes::read(extension::Field field, Index downgrade, const std::function<void(const FieldRows&)>& sink) {
  read_fields(state_.mesh, {values(field)}, downgrade, sink);
}

}  // namespace lapse::reference
