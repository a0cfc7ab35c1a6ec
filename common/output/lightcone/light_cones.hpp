// Writes the particles and the metric on the past light cones of a run.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "common/backend/backend.hpp"
#include "common/cosmology/background.hpp"
#include "common/settings/settings.hpp"
#include "common/stepping/cycle.hpp"

namespace lapse {

/// All calls are collective. The arguments must outlive it.
class LightCones {
 public:
  /// The run goes through `cycles` from the index `first` on. If `continues`, the info files are cut back to the rows
  /// of earlier cycles; else they start afresh.
  LightCones(const Settings& settings, const Background& background, const std::vector<SpeciesInfo>& species,
             const std::vector<Cycle>& cycles, Index first, bool continues, Backend& backend);
  LightCones(const LightCones&) = delete;
  LightCones& operator=(const LightCones&) = delete;
  ~LightCones();

  /// Between a cycle's solve and its move. The files may be written while later steps go on.
  void record(const Cycle& cycle);
  /// Waits until all that was recorded is on disk under its final name.
  void flush();

  /// This rank's part of what the next cycle needs to know, for a checkpoint after the move.
  [[nodiscard]] std::vector<std::byte> save() const;
  /// Each part that some rank saved is given to exactly one rank; their number may differ from that of the ranks.
  void restore(const std::vector<std::vector<std::byte>>& parts);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Roughly what the cones of a run take on disk.
double cone_bytes(const Settings& settings, const Background& background, const std::vector<SpeciesInfo>& species,
                  const std::vector<Cycle>& cycles, Precision precision);

}  // namespace lapse
