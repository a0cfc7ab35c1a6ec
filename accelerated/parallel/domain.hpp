// A rank's subdomain, and the groups of ranks that it talks to.
#pragma once

#include <memory>

#include "accelerated/parallel/decomposition.hpp"
#include "accelerated/parallel/mpi_communicator.hpp"

namespace lapse::parallel {

struct Domain {
  /// Collective.
  Domain(Index n, RankGrid grid)
      : all(all_ranks()),
        decomposition(n, grid, all->size(), all->rank()),
        along_y(all->split(decomposition.coord_z)),
        along_z(all->split(decomposition.coord_y)) {}

  /// The sum of `value` over all ranks.
  [[nodiscard]] double total(double value) const {
    all->sum(std::span(&value, 1));
    return value;
  }

  std::unique_ptr<MpiCommunicator> all;
  Decomposition decomposition;
  std::unique_ptr<MpiCommunicator> along_y;  ///< the ranks with this one's planes, numbered by coord_y
  std::unique_ptr<MpiCommunicator> along_z;  ///< the ranks with this one's rows, numbered by coord_z
};

}  // namespace lapse::parallel
