// MPI messages between device buffers: direct where MPI is CUDA-aware, else through pinned memory.
#pragma once

#include <vector>

#include "accelerated/cuda/runtime.hpp"
#include "accelerated/parallel/mpi_communicator.hpp"

namespace lapse::cuda {

/// What MPI says of itself, unless LAPSE_CUDA_AWARE_MPI is 0 or 1.
bool mpi_takes_device_pointers();

/// One exchange at a time, ordered with the work on one stream. A rank may send itself one message.
class Messenger {
 public:
  explicit Messenger(const Stream& stream) : stream_(stream), direct_(mpi_takes_device_pointers()) {}

  /// Queues what the device must do before the messages can leave, and returns at once.
  void start(const parallel::MpiCommunicator& ranks, std::vector<parallel::Message> sends,
             std::vector<parallel::Message> receives);
  /// Waits for the stream and for the messages. Work queued afterwards finds them in place.
  void finish();

 private:
  const Stream& stream_;
  bool direct_;
  const parallel::MpiCommunicator* ranks_ = nullptr;
  std::vector<parallel::Message> sends_, receives_;
  PinnedArray<std::byte> outgoing_, incoming_;
};

}  // namespace lapse::cuda
