// The engine that runs formulae on one rank's threads. solver/engine.hpp documents the calls.
#pragma once

#include <functional>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "accelerated/cpu/column_transform.hpp"
#include "accelerated/cpu/ghost_exchange.hpp"
#include "accelerated/cpu/kernels.hpp"
#include "accelerated/cpu/plane_transform.hpp"
#include "accelerated/cpu/species.hpp"
#include "accelerated/formulae/modal.hpp"
#include "accelerated/formulae/readings.hpp"
#include "accelerated/parallel/threads.hpp"
#include "accelerated/solver/engine.hpp"
#include "common/backend/fields.hpp"
#include "common/backend/spectrum_bins.hpp"
#include "lapse/detail/meshes.hpp"

namespace lapse::cpu {

template <class Scalar>
class Engine {
 public:
  using Real = Scalar;
  using Mesh = cpu::Mesh<Real>;
  using Species = cpu::Species<Real>;
  using ModeArray = std::vector<formulae::Complex<Real>>;
  using Table = std::vector<Real>;
  using Forward = solver::ForwardModes<Mesh>;
  using Backward = solver::BackwardModes<Mesh>;
  static constexpr const char* name = "cpu";

  Engine(Index n, parallel::RankGrid grid, InstructionSet instruction_set, LinePlans plans = LinePlans::fastest);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  [[nodiscard]] std::string resources() const;
  [[nodiscard]] const parallel::Domain& domain() const { return domain_; }

  // Meshes.

  [[nodiscard]] Mesh make_mesh() const { return Mesh(layout_); }
  static void clear(const Mesh& mesh) { mesh.clear(); }
  void load_nodes(const NodeValues& value, const Mesh& mesh);
  void fill_ghosts(const MeshList<Real>& meshes);
  void reduce_ghosts(const MeshList<Real>& meshes) { ghosts_.transfer(meshes, parallel::GhostDirection::reduce); }
  template <class Stencil>
  double on_nodes(const Stencil& stencil) {
    std::vector<double> sums(layout_.nz);
    parallel::parallel_for_static(layout_.nz, [&](Index z, int /*thread*/) {
      sums[z] = kernels_.run(stencil, {layout_, {0, layout_.ny}, z});
    });
    return means(sums, 1)[0];
  }
  [[nodiscard]] double run_loop(const extension::detail::NodeLoop& loop) const;
  [[nodiscard]] static auto host_rows(const MeshList<Real>& meshes, Index /*planes*/) {
    return [meshes](Index i, Index y, Index z) -> const Real* { return meshes[i]->row(y, z); };
  }
  static void sample(const formulae::FieldProbe<Real>& probe, std::span<const Triple> points, std::span<double> values,
                     Index stride);

  // Arrays of modes.

  [[nodiscard]] ModeArray make_modes() const { return ModeArray(columns_.stored_size()); }
  [[nodiscard]] static Table make_table(std::vector<Real> values) { return values; }
  void visit_modes(ModeArray& array,
                   const std::function<void(Index, Index, std::span<formulae::Complex<Real>>)>& visit);

  // Transforms. A handle's meshes hold their planes after the x and y passes; the z pass runs with the steps.

  template <class Stencils>
  Forward fft_forward(const MeshList<Real>& meshes, const Stencils& stencils) {
    return {transforms_.start(), meshes, over_planes(meshes, on_rows(stencils), Sense::forward)};
  }
  template <class... Steps>
  Backward apply_in_k_space(const Forward& modes, const MeshList<Real>& outputs, const Steps&... steps) {
    columns_.run({modes.meshes, outputs, on_modes(steps...)});
    return {transforms_.advance(modes.number), outputs};
  }
  template <class... Steps>
  Backward load_modes(const Modes& modes, const Mesh& mesh, const Steps&... steps) {
    tabulate(modes, mesh);
    columns_.run({.inputs = {&mesh}, .outputs = {&mesh}, .work = on_modes(steps...), .inputs_transformed = true});
    return {transforms_.start(), {&mesh}};
  }
  template <class... Steps>
  Backward zero_modes(const Mesh& mesh, const Steps&... steps) {
    const auto work = [this, apply = on_modes(steps...)](const Column<Real>& column, int thread) {
      std::fill_n(column.modes[0], layout_.n, std::complex<Real>{});
      apply(column, thread);
    };
    columns_.run({{}, {&mesh}, work});
    return {transforms_.start(), {&mesh}};
  }
  template <class Stencils>
  std::vector<double> fft_backward([[maybe_unused]] const Backward& modes, const MeshList<Real>& meshes,
                                   const Stencils& stencils, const MeshList<Real>& results) {
    assert(transforms_.is_current(modes.number) && meshes.size() == results.size());
    const auto finish = [&, work = on_rows(stencils)](Index i, Range y, Index z) {
      const double sum = work(i, y, z);
      results[i]->wrap_rows(y, z);
      return sum;
    };
    std::vector<double> box_means = over_planes(meshes, finish, Sense::backward);
    ghosts_.transfer(results, parallel::GhostDirection::fill);
    return box_means;
  }
  template <class... Steps>
  void measure(const Forward& modes, formulae::ModePower power, const std::vector<double>& window, SpectrumBins& bins,
               const Steps&... steps) {
    transforms_.advance(modes.number);
    bin_modes(modes.meshes, on_modes(steps...), power, window, bins);
  }

  // Particles.

  [[nodiscard]] Species make_species(double particle_mass, const ParticleSource& source) {
    return {domain_, tiling_, pool_, particle_mass, source};
  }
  template <class Deposit>
  double deposit(const Deposit& formula, const Species& species) {
    return over_colours(species, [&](const Tile& tile, int thread) {
      return kernels_.run(formula, {layout_, tile, species.rows().data(), scratch(thread)});
    });
  }
  template <class Push>
  bool push(const Push& formula, Species& species) {
    const std::vector<Index> order = species.tiles_by_load();
    std::vector<double> checks(order.size());
    parallel::parallel_for_dynamic(std::ssize(order), [&](Index item, int thread) {
      const Tile& tile = tiling_.tiles()[order[item]];
      const std::function extract_leavers = [&](Index row, std::span<const BlockFlags> leavers) {
        species.extract_leavers(order[item], row, leavers, thread);
      };
      checks[item] = kernels_.run(
          formula, {layout_, tile, domain_.decomposition.y.begin, domain_.decomposition.z.begin, species.rows().data(),
                    scratch(thread), flags(species, tile, thread), extract_leavers});
    });
    return std::accumulate(checks.begin(), checks.end(), 0.0) == 0;
  }
  void read_particles(const Species& species, const Mesh* phi, const ShellRegion* shell,
                      const ParticleSink& sink) const;
  [[nodiscard]] static double largest_momentum(const Species& species);

  /// The steps on one column.
  template <class... Steps>
  [[nodiscard]] ColumnWork<Real> on_modes(const Steps&... steps) const {
    return [=, this]([[maybe_unused]] const Column<Real>& column, int /*thread*/) {
      static_cast<void>(this);  // unused if there are no steps
      (on_column(steps, column), ...);
    };
  }

 private:
  struct ColumnModes {
    const Column<Real>& column;
    Index kz;
    formulae::Complex<Real> operator()(int i) const { return {column.modes[i][kz].real(), column.modes[i][kz].imag()}; }
    void set(int i, formulae::Complex<Real> value) const { column.modes[i][kz] = {value.re, value.im}; }
  };

  template <class Step>
  void on_column(const std::optional<Step>& step, const Column<Real>& column) const {
    if (step) on_column(*step, column);
  }
  void on_column(const extension::detail::ModeLoop& loop, const Column<Real>& column) const {
    loop.on_host({.single = std::is_same_v<Real, float>,
                  .n = layout_.n,
                  .modes = {column.modes[0], column.modes[1], column.modes[2]},
                  .extents = {1, 1, layout_.n},
                  .begin = {column.kx, column.ky, 0},
                  .runs_as = {0, 1, 2}});
  }
  template <class Step>
  void on_column(const Step& step, const Column<Real>& column) const {
    if constexpr (Step::family == formulae::Family::projection) {
      kernels_.run(step, {column, differences_});
    } else {
      using Complex = formulae::Complex<Real>;
      const Index n = layout_.n;
      const auto k = [&](Index i) { return Complex{differences_[i].real(), differences_[i].imag()}; };
      for (Index kz = 0; kz < n; ++kz) {
        const formulae::ModeSite<Real> at{{column.kx, wave_number(column.ky, n), wave_number(kz, n)},
                                          {k(column.kx), k(column.ky), k(kz)},
                                          column.stored + kz};
        step(at, ColumnModes{column, kz});
      }
    }
  }
  void tabulate(const Modes& modes, const Mesh& mesh) const;

  /// `work(index in the mesh list, rows, plane)`, whose results are summed.
  using SummedRowHook = std::function<double(Index, Range, Index)>;

  template <class Stencils>
  [[nodiscard]] auto on_rows(const Stencils& stencils) const {
    return [this, &stencils](Index i, Range y, Index z) {
      return stencils(i, [&](const auto& stencil) { return kernels_.run(stencil, {layout_, y, z}); });
    };
  }
  /// From sums by plane and mesh. Adding them in a fixed order makes results independent of the threads' timing.
  [[nodiscard]] std::vector<double> means(const std::vector<double>& sums, Index meshes) const;
  std::vector<double> over_planes(const MeshList<Real>& meshes, const SummedRowHook& hook, Sense sense);
  void bin_modes(const MeshList<Real>& meshes, const ColumnWork<Real>& project, formulae::ModePower power,
                 const std::vector<double>& window, SpectrumBins& bins);
  double over_colours(const Species& species, const std::function<double(const Tile&, int)>& work);
  Real* scratch(int thread) { return scratch_[thread].at_least(tile_scratch_size(layout_.n)); }
  BlockFlags* flags(const Species& species, const Tile& tile, int thread);

  parallel::Domain domain_;
  MeshLayout layout_;
  Tiling tiling_;
  InstructionSet instruction_set_;
  const Kernels<Real>& kernels_;
  GhostExchange<Real> ghosts_;
  PlaneTransform<Real> planes_;
  ColumnTransform<Real> columns_;
  solver::TransformCounter transforms_;
  BlockPool<Real> pool_;
  std::vector<std::complex<Real>> differences_;
  std::vector<Buffer<Real>> scratch_;
  std::vector<Buffer<BlockFlags>> flags_;
};

}  // namespace lapse::cpu
