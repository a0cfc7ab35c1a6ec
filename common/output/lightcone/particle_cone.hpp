// The particles of one species on one cone, from cycle to cycle.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "common/backend/readout.hpp"
#include "common/output/lightcone/crossing_finder.hpp"

namespace lapse::lightcone {

/// What a cone needs to know of a species in one cycle.
struct SpeciesView {
  double largest_momentum = 0;  ///< on all ranks
  std::function<void(const ShellRegion&, const ParticleSink&)> read_shell;
};

/// What all cones on a rank share.
struct ConeContext {
  const Communicator& comm;
  Subdomain subdomain;
  const SubdomainMap& subdomains;
  FileQueue& queue;
  Index file_capacity = gadget_capacity;
  /// A file's size must be known before it is written. A rank that finds more particles than this reads them twice.
  Index held_particles = 1 << 21;
};

/// What one cycle leaves to the next, on one rank.
struct ConeRestartState {
  /// The speed that it assumed for the step between them; 0 if the run starts here, and none if the cone was far away.
  std::optional<double> speed_limit = 0.0;
  std::vector<Image> images{};
};

/// Calls are collective. The arguments must outlive it.
class ParticleCone {
 public:
  ParticleCone(const Cone& cone, const Settings& settings, int species, const SpeciesInfo& info,
               const ConeContext& context);

  /// To be called in every cycle. `view` is asked only if the front is near the cone, and then on all ranks.
  void record(const Cycle& cycle, const std::function<SpeciesView()>& view);

  [[nodiscard]] const Cone& cone() const { return cone_; }
  [[nodiscard]] int species() const { return species_; }
  ConeRestartState restart_state;

 private:
  [[nodiscard]] SpeedLimits speed_limits(const Front& front, double largest_momentum) const;
  void scan(const CrossingFinder& finder, const SpeciesView& view, const RecordedImages& memory,
            const std::function<void(const Crossings&)>& use) const;
  void write(const Cycle& cycle, const CrossingFinder& finder, const SpeciesView& view, const RecordedImages& memory);

  const Cone& cone_;
  const Settings& settings_;
  int species_;
  const SpeciesInfo& info_;
  const ConeContext& context_;
};

}  // namespace lapse::lightcone
