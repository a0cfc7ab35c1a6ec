// What the user of any one role of a back end may ask of it.
#pragma once

#include "common/backend/particles.hpp"
#include "common/core/communicator.hpp"
#include "common/core/stage_clock.hpp"

namespace lapse {

/// These calls are local. Those of the roles are collective over comm() unless marked local, and return the same on all
/// ranks. Species are numbered from 0 in the order in which they were added. Sinks and sources must not make collective
/// calls.
class BackendRole {
 public:
  virtual ~BackendRole() = default;

  [[nodiscard]] virtual Precision precision() const = 0;
  [[nodiscard]] virtual const Communicator& comm() const = 0;
  /// This rank's part of the box, which may be empty.
  [[nodiscard]] virtual Subdomain subdomain() const = 0;
  [[nodiscard]] StageClock& clock() { return clock_; }

 private:
  StageClock clock_;
};

}  // namespace lapse
