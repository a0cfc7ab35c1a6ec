// What the solver asks of an engine: memory, loops, ghost cells and transforms for one rank. An engine knows no
// physics. Whatever involves other ranks' data is collective.
#pragma once

#include <concepts>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "accelerated/formulae/deposits.hpp"
#include "accelerated/formulae/modal.hpp"
#include "accelerated/formulae/projections.hpp"
#include "accelerated/formulae/pushes.hpp"
#include "accelerated/formulae/readings.hpp"
#include "accelerated/parallel/domain.hpp"
#include "accelerated/solver/transforms.hpp"
#include "common/backend/fields.hpp"
#include "common/backend/spectrum_bins.hpp"
#include "lapse/detail/meshes.hpp"

namespace lapse::solver {

template <class E>
using MeshListOf = std::vector<const typename E::Mesh*>;

// clang-format off
template <class E>
concept HasMeshes = requires(E engine, const typename E::Mesh mesh, MeshListOf<E> meshes, NodeValues values,
                             formulae::Affine<typename E::Real> stencil, extension::detail::NodeLoop loop,
                             formulae::FieldProbe<typename E::Real> probe, std::span<const Triple> points,
                             std::span<double> samples, Index i) {
  // All zero. Only the pool calls it.
  { engine.make_mesh() } -> std::same_as<typename E::Mesh>;
  { mesh.nodes() } -> std::same_as<typename E::Real*>;
  engine.clear(mesh);
  // From a function of a node's indices in the box. Fills the ghost cells too.
  engine.load_nodes(values, mesh);
  engine.fill_ghosts(meshes);
  // Adds what deposits left in the ghost cells to the nodes that they stand for.
  engine.reduce_ghosts(meshes);
  // Any stencil, on every node. Returns its mean over the box.
  { engine.on_nodes(stencil) } -> std::same_as<double>;
  // An extension's loop over the nodes. Returns this rank's reduction.
  { engine.run_loop(loop) } -> std::same_as<double>;
  // (meshes, planes) gives row(index in the list, y, z) in host memory, for a reader of so many planes at a time.
  { engine.host_rows(meshes, i)(i, i, i) } -> std::same_as<const typename E::Real*>;
  // The last argument is the stride of the samples. The meshes need their ghost cells.
  engine.sample(probe, points, samples, i);
};

/// `stencils(i, apply)` returns `apply(stencil)`, or 0, for the stencil that goes with mesh i. It may write only that
/// mesh or its result. The steps are any number of projections, modal formulae and extensions' ModeLoops, which act in
/// turn; an empty std::optional is skipped.
template <class E>
concept HasTransforms = requires(E engine, const typename E::Mesh mesh, MeshListOf<E> meshes, Modes modes,
                                 ForwardModes<typename E::Mesh> forward, BackwardModes<typename E::Mesh> backward,
                                 formulae::ScreenedPoisson<typename E::Real> step, formulae::ModePower power,
                                 std::vector<double> window, SpectrumBins bins, typename E::ModeArray array,
                                 std::vector<typename E::Real> values,
                                 std::function<void(Index, Index, std::span<formulae::Complex<typename E::Real>>)> visit) {
  // The stencils run just before the transform.
  { engine.fft_forward(meshes, no_stencils) } -> std::same_as<decltype(forward)>;
  // The list has a mesh for each component that the steps leave, or null to drop it.
  { engine.apply_in_k_space(forward, meshes, step) } -> std::same_as<decltype(backward)>;
  // The same for one component that comes from a function.
  { engine.load_modes(modes, mesh, step) } -> std::same_as<decltype(backward)>;
  // The same for one component that starts at zero.
  { engine.zero_modes(mesh, step) } -> std::same_as<decltype(backward)>;
  // For any of the handle's meshes, each once. The stencils run just after the transform, and their box means are
  // returned. Then the meshes of the second list, one for each of the first, get their ghost cells.
  { engine.fft_backward(backward, meshes, no_stencils, meshes) } -> std::same_as<std::vector<double>>;
  // Adds this rank's modes to the bins, after the steps, times the window for each axis.
  engine.measure(forward, power, window, bins, step);

  // Zeros, one for each of this rank's modes; and a small table. Formulae read both through data().
  { engine.make_modes() } -> std::same_as<typename E::ModeArray>;
  { engine.make_table(values) } -> std::same_as<typename E::Table>;
  // Gives visit(kx, ky, values along kz) each of this rank's columns in host memory, and keeps what it changes.
  engine.visit_modes(array, visit);
};

template <class E>
concept HasParticles = requires(E engine, typename E::Species species, const typename E::Mesh* phi, double mass,
                                ParticleSource source, ParticleSink sink, const ShellRegion* shell,
                                formulae::MassDeposit<typename E::Real> deposit,
                                formulae::PotentialFlow<typename E::Real> push) {
  { engine.make_species(mass, source) } -> std::same_as<typename E::Species>;
  // Adds to the formula's meshes, ghost cells included. Returns this rank's tally.
  { engine.deposit(deposit, species) } -> std::same_as<double>;
  // Returns whether all of this rank's results were finite. If positions have changed, migrate() is due.
  { engine.push(push, species) } -> std::same_as<bool>;
  species.migrate();
  // In pieces of bounded size. A null phi gives no potentials, and a null shell means all particles.
  engine.read_particles(species, phi, shell, sink);
  // Of this rank.
  { engine.largest_momentum(species) } -> std::same_as<double>;
};

template <class E>
concept Engine = HasMeshes<E> && HasTransforms<E> && HasParticles<E> && requires(const E engine) {
  { E::name } -> std::convertible_to<std::string>;
  { engine.resources() } -> std::same_as<std::string>;
  { engine.domain() } -> std::same_as<const parallel::Domain&>;
};
// clang-format on

}  // namespace lapse::solver
