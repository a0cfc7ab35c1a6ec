// The Gadget-2 file of one cone, cycle and species.
#pragma once

#include <vector>

#include "common/io/gadget_format.hpp"
#include "common/output/lightcone/file_queue.hpp"

namespace lapse::lightcone {

/// For a cycle without a file of that name, where one that an earlier run left would pass for this run's.
void remove_older_file(const std::filesystem::path& path, const Communicator& comm);

/// No file for no particles, and files <path>.0, <path>.1, ... for more than `capacity`.
class GadgetFiles {
 public:
  /// Collective. This rank will add `count` particles.
  GadgetFiles(const std::filesystem::path& path, const GadgetSnapshot& snapshot, Index count, Index capacity,
              const Communicator& comm, FileQueue& queue);

  /// Local.
  void add(std::vector<GadgetParticle> particles);

 private:
  [[nodiscard]] Index count_in(Index piece) const { return std::min(per_file_, total_ - piece * per_file_); }

  FileQueue& queue_;
  std::vector<Index> files_;
  Index total_ = 0;
  Index per_file_ = 0;
  Index next_ = 0;  // the index of this rank's next particle among all
};

}  // namespace lapse::lightcone
