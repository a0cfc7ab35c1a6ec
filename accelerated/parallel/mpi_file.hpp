// Writing into an existing file through MPI-IO, in calls of at most `piece_bytes`. Both functions are collective.
#pragma once

#include <mpi.h>

#include "common/core/communicator.hpp"

namespace lapse::parallel {

/// Each rank writes when it likes.
std::unique_ptr<SharedFile> open_for_independent_writes(MPI_Comm comm, const std::filesystem::path& path,
                                                        Index piece_bytes);

/// The n-th writes of all ranks form one collective call. Returns whether the file then holds what every rank wrote,
/// which has to be read back: Open MPI 4.1 reports a collective write as complete even when the disk is full.
[[nodiscard]] bool try_collective_writes(MPI_Comm comm, const std::filesystem::path& path, Index piece_bytes,
                                         const std::function<void(SharedFile&)>& write);

}  // namespace lapse::parallel
