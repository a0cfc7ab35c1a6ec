// The MPI + OpenMP + SIMD back end.
#pragma once

#include <memory>
#include <optional>

#include "accelerated/cpu/instruction_set.hpp"
#include "accelerated/parallel/decomposition.hpp"
#include "accelerated/solver/memory_needs.hpp"
#include "common/backend/backend.hpp"

namespace lapse::cpu {

struct Options {
  Precision precision = Precision::float32;
  parallel::RankGrid grid;                                       ///< if given, its product is the number of ranks
  std::optional<InstructionSet> instruction_set = std::nullopt;  ///< a supported one; by default the widest
};

/// Collective over all ranks of the MpiSession. Ranks beyond what the mesh can use are left empty.
std::unique_ptr<Backend> make_backend(const Model& model, const Options& options);

/// An estimate of the peak resident bytes of one rank with so many threads, if the particles are spread evenly.
double memory_estimate(const Model& model, Precision precision, const MemoryNeeds& needs,
                       const parallel::Decomposition& decomposition, int threads);

}  // namespace lapse::cpu
