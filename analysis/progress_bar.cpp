#include "analysis/progress_bar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/core/amounts.hpp"

namespace lapse::analysis {

ProgressBar::ProgressBar(Log log, std::string task, Index total)
    : log_(log), task_(std::move(task)), total_(std::max<Index>(total, 1)) {}

ProgressBar::~ProgressBar() {
  if (log_.terminal && shown_percent_ > 0) log_.stream << '\n' << std::flush;
}

void ProgressBar::advance(Index amount) {
  done_ = std::min(done_ + amount, total_);
  const Index percent = 100 * done_ / total_;
  const Index stride = log_.terminal ? 1 : 10;
  if (percent / stride == shown_percent_ / stride) return;
  shown_percent_ = percent;

  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  const auto left = format_seconds(spent.count() * static_cast<double>(total_ - done_) / static_cast<double>(done_));
  const std::string line = fmt::format("{:3} %  {}, {} left", percent, task_, left);
  log_.stream << (log_.terminal ? fmt::format("\r[{:<20}] {}\033[K", std::string(percent / 5, '#'), line) : line + '\n')
              << std::flush;
}

}  // namespace lapse::analysis
