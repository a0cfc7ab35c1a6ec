// A light cone in box units, and where it stands in each cycle.
#pragma once

#include <vector>

#include "common/output/lightcone/cone_format.hpp"
#include "common/stepping/schedule.hpp"

namespace lapse::lightcone {

/// The sphere on which a cone cuts the time of one cycle.
struct Front {
  Index cycle = 0;
  double radius = 0;  ///< negative after the observation
  double a = 1;
  double hubble = 0;
  double dtau = 0;  ///< the coming step; in the last cycle, the one that a longer run would take
  double dtau_old = 0;
  MomentumLag lag{};
  double full_step = 0;  ///< what the step would be if no output shortened it
  double a_ahead = 1;    ///< in the middle of the coming step
  double a_behind = 1;   ///< in the middle of the last
};

/// The arguments must outlive it.
class Cone {
 public:
  Cone(int cone_number, const Settings& run, const Background& background, const std::vector<Cycle>& cycles);

  [[nodiscard]] Front front(const Cycle& cycle) const;
  /// None unless the metric interval meets the cone.
  [[nodiscard]] std::optional<InfoRow> row(const Cycle& cycle) const;
  /// The headers of the metric shells that a cycle writes, innermost first.
  [[nodiscard]] std::vector<ShellHeader> shells(const Cycle& cycle, Precision precision) const;
  [[nodiscard]] bool has(Output output) const { return settings.outputs.contains(output); }

  int number;
  const ConeSettings& settings;
  ShellRegion region;  ///< from near to far, about the vertex

 private:
  [[nodiscard]] ShellHeader shell_at(double radius, Precision precision) const;

  const Settings& run_;
  const Background& background_;
  double tau_observed_;
};

}  // namespace lapse::lightcone
