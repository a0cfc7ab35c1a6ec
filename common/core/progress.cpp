#include "common/core/progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/core/amounts.hpp"

namespace lapse {

ProgressBar::ProgressBar(Log log, std::string task, Index total)
    : log_(log), task_(std::move(task)), total_(std::max<Index>(total, 1)) {}

ProgressBar::~ProgressBar() {
  if (log_.terminal && shown_done_ > 0) log_.stream << '\n' << std::flush;
}

void ProgressBar::advance(Index amount, std::string_view text, double seconds) {
  constexpr Index marks = 20;  // characters of the bar, and lines of a log
  done_ = std::min(done_ + amount, total_);
  const double longest_silence = log_.terminal ? 0.1 : 600;
  const bool due = shown_done_ == 0 || marks * done_ / total_ > marks * shown_done_ / total_ ||
                   seconds - shown_seconds_ >= longest_silence;
  if (done_ == 0 || !due) return;
  shown_done_ = done_;
  shown_seconds_ = seconds;

  const double seconds_left = seconds * static_cast<double>(total_ - done_) / static_cast<double>(done_);
  const std::string line = fmt::format("{:3} %  {} {} left", 100 * done_ / total_, text, format_seconds(seconds_left));
  if (log_.terminal) {
    log_.stream << fmt::format("\r[{:<{}}] {}\033[K", std::string(marks * done_ / total_, '#'), marks, line);
  } else {
    log_.stream << line << '\n';
  }
  log_.stream.flush();
}

void ProgressBar::say(std::string_view text) const {
  log_.stream << (log_.terminal ? "\r\033[K" : "") << text << '\n' << std::flush;
}

}  // namespace lapse
