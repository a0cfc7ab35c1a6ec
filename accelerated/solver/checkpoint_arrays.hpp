// The state as the named arrays of a checkpoint: nodes as [z][y][x], and modes as [kx][ky][kz][real, imaginary].
#pragma once

#include <map>
#include <string>

#include "accelerated/parallel/decomposition.hpp"
#include "accelerated/solver/state.hpp"

namespace lapse::solver {

template <Engine E>
class CheckpointArrays {
 public:
  using Real = typename E::Real;
  using Mesh = typename E::Mesh;
  using Column = std::span<formulae::Complex<Real>>;

  explicit CheckpointArrays(State<E>& state) : state_(state), decomposition_(state.engine.domain().decomposition) {
    meshes_ = {{"phi", &state.phi}, {"chi", &state.chi}, {"phi_rate", &state.phi_rate}, {"chi_rate", &state.chi_rate}};
    numbers_ = {{"means", &state.mean_phi}, {"mean_rates", &state.mean_phi_rate}};
    for (int i = 0; i < 3; ++i) {
      meshes_[std::string("b_") + "xyz"[i]] = &state.b[i];
      meshes_[std::string("v_") + "xyz"[i]] = &state.velocity[i];
    }
    modes_["phases"] = &state.phases;
    for (std::size_t i = 0; i < state.waves.size(); ++i) {
      const std::string part = std::array{"u_", "u_rate_", "u_force_"}[i / 5];
      modes_[part + std::array{"xx", "xy", "xz", "yy", "yz"}[i % 5]] = &state.waves[i];
    }
  }

  [[nodiscard]] std::vector<StateArray> arrays(Precision precision) const {
    const Index n = decomposition_.n;
    std::vector<StateArray> list;
    for (const auto& [name, mesh] : meshes_) {
      if (*mesh) list.push_back({name, n * n * n, precision});
    }
    for (const auto& [name, modes] : modes_) {
      if (name != "phases" || state_.largest_square > 0) list.push_back({name, 2 * (n / 2 + 1) * n * n, precision});
    }
    for (const auto& entry : state_.extra.arrays) list.push_back({entry.first, n * n * n, precision});
    if (state_.phi_rate) list.push_back({"mean_rates", 1, Precision::float64});
    list.push_back({"means", 1, Precision::float64});
    return list;
  }

  void save(const std::string& name, const std::function<void(Index, std::span<const double>)>& sink) {
    const Index n = decomposition_.n;
    std::vector<double> values;
    if (numbers_.contains(name)) {
      if (state_.engine.domain().all->rank() == 0) sink(0, std::span(numbers_.at(name), 1));
    } else if (modes_.contains(name)) {
      state_.engine.visit_modes(*modes_.at(name), [&](Index kx, Index ky, Column column) {
        values.clear();
        for (const auto& mode : column) values.insert(values.end(), {mode.re, mode.im});
        sink(2 * (kx * n + ky) * n, values);
      });
    } else {
      auto host_row = state_.engine.host_rows({&mesh_named(name)}, 1);
      for (Index z = 0; z < decomposition_.z.size() && decomposition_.y.size() > 0; ++z) {
        values.clear();
        for (Index y = 0; y < decomposition_.y.size(); ++y)
          values.insert(values.end(), host_row(0, y, z), host_row(0, y, z) + n);
        sink(((decomposition_.z.begin + z) * n + decomposition_.y.begin) * n, values);
      }
    }
  }

  void restore(const std::string& name, const std::function<void(Index, std::span<double>)>& source) {
    const Index n = decomposition_.n;
    if (numbers_.contains(name)) return source(0, std::span(numbers_.at(name), 1));
    if (!modes_.contains(name)) return restore_nodes(state_.ensure_allocated(mesh_named(name)), source);
    std::vector<double> values(2 * n);
    state_.engine.visit_modes(*modes_.at(name), [&](Index kx, Index ky, Column column) {
      source(2 * (kx * n + ky) * n, values);
      for (Index kz = 0; kz < n; ++kz) column[kz] = {state_.real(values[2 * kz]), state_.real(values[2 * kz + 1])};
    });
  }

 private:
  [[nodiscard]] Mesh& mesh_named(const std::string& name) const {
    return *(meshes_.contains(name) ? meshes_ : state_.extra.arrays).at(name);
  }

  void restore_nodes(const Mesh& mesh, const std::function<void(Index, std::span<double>)>& source) {
    const Index n = decomposition_.n;
    std::vector<double> plane(decomposition_.y.size() * n);
    std::vector<Real> subdomain;
    subdomain.reserve(plane.size() * decomposition_.z.size());
    for (Index z = decomposition_.z.begin; z < decomposition_.z.end && !plane.empty(); ++z) {
      source((z * n + decomposition_.y.begin) * n, plane);
      subdomain.insert(subdomain.end(), plane.begin(), plane.end());
    }
    state_.engine.load_nodes(
        [&](Index x, Index y, Index z) {
          return subdomain[((z - decomposition_.z.begin) * decomposition_.y.size() + y - decomposition_.y.begin) * n +
                           x];
        },
        mesh);
  }

  State<E>& state_;
  const parallel::Decomposition& decomposition_;
  std::map<std::string, double*> numbers_;
  std::map<std::string, Mesh*> meshes_;
  std::map<std::string, typename E::ModeArray*> modes_;
};

}  // namespace lapse::solver
