// The cycles of a run, as the info files of its cones list them.
#pragma once

#include <span>
#include <vector>

#include "common/cosmology/background.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::analysis {

/// By rising cycle. Throws InputError.
std::vector<InfoRow> read_info(const OutputSettings& output, int cone);

/// The expansion along an observer's past light cone, in box units. The run's own times and scale factors fix it, and
/// the cosmology of the settings only bridges the steps.
class Timeline {
 public:
  /// Throws InputError if the settings are not those of the run, or if it has not reached the observer.
  Timeline(const Settings& settings, std::span<const int> cones);

  [[nodiscard]] double observer_time() const { return observer_time_; }
  /// Times that differ by less are the same.
  [[nodiscard]] double tolerance() const { return 1e-7 * observer_time_; }
  /// At which light from `radius` set out. Cheap, and safe for many threads.
  [[nodiscard]] double scale_factor(double radius) const;
  [[nodiscard]] double hubble(double radius) const { return background_.hubble(scale_factor(radius)); }
  /// The distance to the time at which a = 1 / (1 + redshift).
  [[nodiscard]] double radius(double redshift) const { return observer_time_ - time_at(1 / (1 + redshift)); }

 private:
  struct Cycle {
    double tau = 0;
    double log_a = 0;
    double hubble = 0;
  };

  [[nodiscard]] double time_at(double a) const;

  Background background_;
  std::vector<Cycle> cycles_;
  double observer_time_ = 0;
};

}  // namespace lapse::analysis
