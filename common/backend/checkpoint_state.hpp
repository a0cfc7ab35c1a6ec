// The arrays of a back end that a checkpoint holds. With the particles and the shear, they are all that one cycle hands
// to the next.
#pragma once

#include <string>
#include <vector>

#include "common/backend/role.hpp"

namespace lapse {

/// One part of a back end's state other than its particles, in an order that is the same on all back ends and ranks.
struct StateArray {
  std::string name;
  Index length = 0;
  Precision precision = Precision::float64;  ///< enough to hold the values exactly
};

class CheckpointState : public virtual BackendRole {
 public:
  /// Those that exist so far (local).
  [[nodiscard]] virtual std::vector<StateArray> state_arrays() const = 0;
  /// Gives each value to `sink(index of the first, values)` on exactly one rank.
  virtual void save_array(const std::string& name, const std::function<void(Index, std::span<const double>)>& sink) = 0;
  /// Asks `source(index of the first, values)` for what this rank needs. "means" must come last, and
  /// "phases" after set_phases().
  virtual void restore_array(const std::string& name, const std::function<void(Index, std::span<double>)>& source) = 0;
};

}  // namespace lapse
