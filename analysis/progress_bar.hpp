// How far a tool has come.
#pragma once

#include <chrono>
#include <string>

#include "common/core/progress.hpp"
#include "common/core/types.hpp"

namespace lapse::analysis {

/// A bar that is redrawn in place on a terminal. In a log, a line for each tenth of the work.
class ProgressBar {
 public:
  /// `total` is the amount of work, in any unit.
  ProgressBar(Log log, std::string task, Index total);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  /// Ends the bar's line, so that a summary or an error starts on its own.
  ~ProgressBar();

  /// Counts this much more work as done. For one thread at a time.
  void advance(Index amount = 1);

 private:
  Log log_;
  std::string task_;
  Index total_;
  Index done_ = 0;
  Index shown_percent_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace lapse::analysis
