// The extensions' fields on an engine.
#pragma once

#include "accelerated/solver/mover.hpp"
#include "accelerated/solver/observable.hpp"
#include "common/backend/extra_fields.hpp"

namespace lapse::solver {

template <Engine E>
class EngineMeshes final : public ExtraFields {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using MeshList = std::vector<const Mesh*>;
  using Field = extension::Field;

  EngineMeshes(State<E>& state, Mover<E>& mover) : state_(state), engine_(state.engine), mover_(mover) {}

  [[nodiscard]] extension::detail::Layout layout() override {
    const parallel::Decomposition& decomposition = engine_.domain().decomposition;
    const parallel::MeshLayout subdomain(decomposition);
    const auto nodes = [&](const Mesh& mesh) { return mesh && state_.is_relativistic() ? mesh.nodes() : nullptr; };
    return {.single = std::is_same_v<Real, float>,
            .n = decomposition.n,
            .y_begin = decomposition.y.begin,
            .ny = subdomain.ny,
            .z_begin = decomposition.z.begin,
            .nz = subdomain.nz,
            .row_stride = subdomain.row_stride,
            .plane_stride = subdomain.plane_stride,
            .phi = state_.phi.nodes(),
            .chi_and_b = {nodes(state_.chi), nodes(state_.b[0]), nodes(state_.b[1]), nodes(state_.b[2])}};
  }

  double run(const extension::detail::NodeLoop& loop) override {
    double result = engine_.run_loop(loop);
    if (loop.reduction == extension::detail::Reduction::sum) engine_.domain().all->sum(std::span(&result, 1));
    if (loop.reduction == extension::detail::Reduction::largest) engine_.domain().all->max(std::span(&result, 1));
    return result;
  }

  void fill_ghosts(std::span<const Field> fields) override { engine_.fill_ghosts(meshes_of(fields)); }

  void transform(std::span<const Field> fields, const extension::detail::ModeLoop& loop) override {
    there_and_back(meshes_of(fields), loop);
  }

  void filter(Field field, const std::function<double(double)>& factor) override {
    const Index half = state_.model.n / 2;
    std::vector<Real> by_square(3 * half * half + 1);
    for (std::size_t i = 1; i < by_square.size(); ++i) {
      by_square[i] = state_.real(factor(2 * std::numbers::pi * std::sqrt(static_cast<double>(i))));
    }
    const auto table = engine_.make_table(std::move(by_square));
    there_and_back({&mesh_of(field)}, formulae::ScaleBySquare<Real>{table.data()});
  }

  void load_particle_density(Field field, double a) override {
    engine_.clear(mesh_of(field));
    state_.deposit_density({}, mesh_of(field), a);
    engine_.fill_ghosts({&mesh_of(field)});
  }

  [[nodiscard]] std::vector<Field> source(extension::detail::Source source) override {
    using enum extension::detail::Source;
    MeshList meshes;
    if (source == density) meshes = {&state_.ensure_allocated(state_.extra.density)};
    if (source == stress) meshes = state_.ensure_allocated(state_.extra.stress);
    if (source == momentum && state_.model.vector_method == VectorMethod::elliptic) {
      meshes = state_.ensure_allocated(state_.extra.momentum);
    }
    std::vector<Field> fields;
    for (const Mesh* mesh : meshes) fields.push_back(field_of(*mesh));
    return fields;
  }

  [[nodiscard]] Field make(const std::string& array_name) override {
    Mesh& mesh = state_.ensure_allocated(state_.extra.fields.emplace_back());
    if (!array_name.empty()) state_.extra.arrays[array_name] = &mesh;
    return field_of(mesh);
  }

  void clear_sources() override {
    if (state_.extra.density) engine_.clear(state_.extra.density);
    if (state_.extra.momentum[0]) state_.zeroed(state_.extra.momentum);
    if (state_.extra.stress[0]) state_.zeroed(state_.extra.stress);
  }

  [[nodiscard]] bool is_finite(Field field) override {
    return std::isfinite(engine_.on_nodes(formulae::Affine<Real>{mesh_of(field).nodes(), mesh_of(field).nodes()}));
  }
  void kick(int species, Field f, double factor) override { mover_.kick(species, mesh_of(f), factor); }
  [[nodiscard]] SpectrumBins spectrum(Field field, Index bins) override {
    return Observable<E>(state_, mesh_of(field)).spectrum(bins);
  }
  void read(Field field, Index downgrade, const std::function<void(const FieldRows&)>& sink) override {
    Observable<E>(state_, mesh_of(field)).read(downgrade, sink);
  }

 private:
  static Field field_of(const Mesh& mesh) { return {{mesh.nodes(), &mesh}}; }
  static const Mesh& mesh_of(Field field) { return *static_cast<const Mesh*>(field.detail.mesh); }
  static MeshList meshes_of(std::span<const Field> fields) {
    MeshList meshes;
    for (const Field field : fields) meshes.push_back(&mesh_of(field));
    return meshes;
  }

  template <class Step>
  void there_and_back(const MeshList& meshes, const Step& step) {
    const auto modes = engine_.apply_in_k_space(engine_.fft_forward(meshes, no_stencils), meshes, step);
    engine_.fft_backward(modes, meshes, no_stencils, meshes);
  }

  State<E>& state_;
  E& engine_;
  Mover<E>& mover_;
};

}  // namespace lapse::solver
