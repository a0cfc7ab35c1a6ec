// How far a run has come.
#pragma once

#include <ostream>
#include <string_view>

#include "common/core/types.hpp"

namespace lapse {

/// Where a run tells of itself. On ranks other than 0 the stream discards what it is given.
struct Log {
  std::ostream& stream;
  bool terminal = false;
};

/// A bar that is redrawn in place on a terminal. In a log, a line for each 5 % and at least every ten minutes.
class Progress {
 public:
  /// For the cycles numbered from `first` on.
  Progress(Log log, Index cycles, Index first = 0) : log_(log), cycles_(cycles), first_(first) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  /// Ends the bar's line, so that a summary or an error starts on its own.
  ~Progress();

  /// After cycle `cycle`, which ended `seconds` after the start of the first.
  void show(Index cycle, double redshift, double seconds);
  /// A line of its own.
  void say(std::string_view text) const;

 private:
  [[nodiscard]] bool is_due(Index done, double seconds) const;

  Log log_;
  Index cycles_;
  Index first_;
  Index shown_done_ = 0;
  double shown_seconds_ = 0;
};

}  // namespace lapse
