// MPI for the life of a program.
#pragma once

#include <memory>

#include "common/core/communicator.hpp"

namespace lapse::parallel {

/// Ranks along z (gevolution's -n) and along y (-m). Zeros leave the choice to lapse.
struct RankGrid {
  int z = 0;
  int y = 0;
};

/// Starts MPI, with or without a launcher, and shares the cores of each node among its ranks unless
/// OMP_NUM_THREADS is set. A program has one, made before any back end and outliving them all.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  [[nodiscard]] const Communicator& comm() const { return *comm_; }
  /// Ends every rank, after a failure that the others do not know of.
  [[noreturn]] void abort(int status) const;

 private:
  std::unique_ptr<Communicator> comm_;
};

}  // namespace lapse::parallel
