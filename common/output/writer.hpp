// One kind of output of a run, as the time loop sees it.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/backend/backend.hpp"
#include "common/core/byte_buffer.hpp"
#include "common/cosmology/background.hpp"
#include "common/output/spectra.hpp"
#include "common/stepping/cycle.hpp"

namespace lapse {

using Warn = std::function<void(const std::string&)>;

/// What the writers know of a run before it starts. Whatever it refers to must outlive them.
struct RunOutline {
  const Settings& settings;
  const Background& background;
  const std::vector<Cycle>& cycles;
  std::vector<SpeciesInfo> species;
  int slabs = 0;  ///< the files along y of a multi-Gadget2 snapshot, or 0 for one for each rank
};

/// A cycle after its solve and before its move.
struct SolvedCycle {
  const Cycle& cycle;
  MetricReport metric{};
  LinearSources linear{};
  Symmetric shear{};
};

/// What the writers hand from one cycle to the next, as a checkpoint holds it.
struct OutputState {
  std::optional<Spectra> earlier_spectra;  ///< of the cycle before, if the coming one interpolates
  /// Each rank saves one part. Each part is restored on exactly one rank, even if the number of ranks has changed.
  std::vector<ByteBuffer> cone_parts;
};

/// Making one touches no file. The calls from open() on are collective.
class OutputWriter {
 public:
  virtual ~OutputWriter() = default;

  /// Roughly what it writes in the whole run.
  [[nodiscard]] virtual double disk_bytes(Precision precision) const = 0;
  /// Before the cycle with the index `first`. Files that grow during a run are cut back to the earlier cycles.
  virtual void open(Backend& /*backend*/, Index /*first*/, const Warn& /*warn*/) {}
  [[nodiscard]] virtual bool is_due(const Cycle& cycle) const = 0;
  virtual void write(Backend& backend, const SolvedCycle& solved) = 0;
  /// Waits until all that was written is on disk under its final name.
  virtual void flush() {}

  virtual void save(OutputState& /*state*/) const {}
  virtual void restore(const OutputState& /*state*/) {}
};

}  // namespace lapse
