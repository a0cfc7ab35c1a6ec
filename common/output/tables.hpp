// The text files that describe a whole run.
#pragma once

#include <optional>

#include "common/io/files.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

/// Collective. Writes <generic file base>_settings_used.ini.
void write_used_settings(const Settings& settings, const Communicator& comm);

struct BackgroundRow {
  Index cycle = 0;
  double tau = 0;
  double a = 1;
  double relative_hubble = 1;  ///< conformal, over today's
  double mean_phi = 0;
  double mean_density = 0;
  Symmetric shear{};
};

/// <generic file base>_background.dat, which rank 0 writes. It is a log, to be read while the run goes on and after
/// one that failed, so it alone has its final name from the start.
class BackgroundTable {
 public:
  /// Collective. Keeps the rows before `first_cycle` of a table that is there.
  BackgroundTable(const Settings& settings, Index first_cycle, const Communicator& comm);
  void append(const BackgroundRow& row);
  [[nodiscard]] Index rows_kept() const { return rows_kept_; }

 private:
  bool with_shear_;
  Index rows_kept_ = 0;
  std::optional<LocalFile> file_;
};

}  // namespace lapse
