// How far a run or a tool has come.
#pragma once

#include <chrono>
#include <ostream>
#include <string>
#include <string_view>

#include "common/core/types.hpp"

namespace lapse {

/// Where progress is reported. On ranks other than 0 the stream discards what it is given.
struct Log {
  std::ostream& stream;
  bool terminal = false;
};

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// A bar that is redrawn in place on a terminal. In a log, a line for each 5 % and at least every ten minutes.
class ProgressBar {
 public:
  /// `total` is the amount of work, in any unit.
  ProgressBar(Log log, std::string task, Index total);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  /// Ends the bar's line, so that a summary or an error starts on its own.
  ~ProgressBar();

  /// Counts this much more work as done. For one thread at a time.
  void advance(Index amount = 1) { advance(amount, task_ + ",", stopwatch_.seconds()); }
  /// The same with a text in place of the task's name, `seconds` after the start.
  void advance(Index amount, std::string_view text, double seconds);
  /// A line of its own.
  void say(std::string_view text) const;

 private:
  Log log_;
  std::string task_;
  Index total_;
  Stopwatch stopwatch_;
  Index done_ = 0;
  Index shown_done_ = 0;
  double shown_seconds_ = 0;
};

}  // namespace lapse
