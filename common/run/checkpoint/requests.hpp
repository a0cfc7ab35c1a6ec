// When signals and the wall clock ask for a checkpoint.
#pragma once

#include <array>
#include <csignal>
#include <string>

#include "common/core/communicator.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

struct CheckpointRequest {
  std::string cause;  ///< empty if there is no request
  bool stop = false;
};

/// Catches SIGUSR1 and SIGTERM while it lives. Only one may exist at a time.
class CheckpointRequests {
 public:
  explicit CheckpointRequests(const CheckpointSettings& settings);
  CheckpointRequests(const CheckpointRequests&) = delete;
  CheckpointRequests& operator=(const CheckpointRequests&) = delete;
  ~CheckpointRequests();

  /// Collective. What any rank has been asked since the last call.
  [[nodiscard]] CheckpointRequest take(const Communicator& comm) const;
  /// The interval counts from here.
  void note_written();

 private:
  const CheckpointSettings& settings_;
  double last_written_ = 0;
  std::array<struct sigaction, 2> earlier_handlers_{};
};

}  // namespace lapse
