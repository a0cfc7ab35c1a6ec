#include "accelerated/cpu/cpu.hpp"

#include "accelerated/cpu/engine.hpp"
#include "accelerated/solver/engine_backend.hpp"

namespace lapse::cpu {
namespace {

using parallel::Decomposition;

constexpr double mebibyte = 1 << 20;

double real(Index count) { return static_cast<double>(count); }

/// Measured with Open MPI 4.1: the code, the libraries and their buffers.
double program_bytes(int ranks) { return (ranks == 1 ? 30 : 36) * mebibyte; }

template <class Real>
double particle_bytes(const Decomposition& decomposition, Index particles) {
  const double rows = real(decomposition.y.size() * decomposition.z.size());
  const double own = real(particles) * rows / real(decomposition.n * decomposition.n);
  // A row's last block is half empty, and its list of blocks has some slack.
  const double blocks = own / block_size + rows / 2;
  return blocks * (sizeof(Block<Real>) + 2 * sizeof(void*)) + rows * sizeof(ParticleList<Real>);
}

/// The buffers of the transforms, of the ghost exchange and of the threads' tiles.
template <class Real>
double work_bytes(const Decomposition& decomposition, Index components, int threads) {
  constexpr Index ghosts = parallel::ghosts_below + parallel::ghosts_above;
  const Index rows = std::max(decomposition.partition_z.parts > 1 ? decomposition.y.size() + ghosts : 0,
                              decomposition.partition_y.parts > 1 ? decomposition.z.size() : 0);
  const Index staged = 2 * ghosts * components * rows * (decomposition.n + ghosts);
  return real((staged + threads * tile_scratch_size(decomposition.n)) * Index{sizeof(Real)} +
              PlaneTransform<Real>::work_bytes(decomposition, components, threads) +
              ColumnTransform<Real>::work_bytes(decomposition, components, threads));
}

template <class Real>
double rank_bytes(const Model& model, const MemoryNeeds& needs, const Decomposition& decomposition, int threads) {
  // The solve for chi and B has one component more than its source.
  const int components = std::max(solver::widest_transform(model, needs), needs.stress ? 4 : 1);
  return solver::mesh_equivalents(model, needs) * real(MeshLayout(decomposition).size()) * sizeof(Real) +
         particle_bytes<Real>(decomposition, needs.particles) + work_bytes<Real>(decomposition, components, threads) +
         program_bytes(decomposition.partition_y.parts * decomposition.partition_z.parts);
}

}  // namespace

std::unique_ptr<Backend> make_backend(const Model& model, const Options& options) {
  const InstructionSet set = options.instruction_set.value_or(supported_instruction_sets().back());
  const LinePlans plans = model.scheme == Scheme::gevolution ? LinePlans::whole_batch : LinePlans::fastest;
  if (options.precision == Precision::float32) {
    return std::make_unique<solver::EngineBackend<Engine<float>>>(model, options.grid, set, plans);
  }
  return std::make_unique<solver::EngineBackend<Engine<double>>>(model, options.grid, set, plans);
}

double memory_estimate(const Model& model, Precision precision, const MemoryNeeds& needs,
                       const Decomposition& decomposition, int threads) {
  return precision == Precision::float32 ? rank_bytes<float>(model, needs, decomposition, threads)
                                         : rank_bytes<double>(model, needs, decomposition, threads);
}

}  // namespace lapse::cpu
