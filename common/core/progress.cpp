#include "common/core/progress.hpp"

#include <fmt/format.h>

#include <string>

#include "common/core/amounts.hpp"

namespace lapse {
namespace {

constexpr Index marks = 20;  // characters of the bar, and lines of a log

}  // namespace

Progress::~Progress() {
  if (log_.terminal && shown_done_ > 0) log_.stream << '\n' << std::flush;
}

void Progress::show(Index cycle, double redshift, double seconds) {
  const Index done = cycle - first_ + 1;
  if (!is_due(done, seconds)) return;
  shown_done_ = done;
  shown_seconds_ = seconds;

  const double seconds_left = seconds * static_cast<double>(cycles_ - done) / static_cast<double>(done);
  const std::string line = fmt::format("{:3} %  cycle {:<5} z = {:<8.3f} {} left", 100 * done / cycles_, cycle,
                                       redshift, format_seconds(seconds_left));
  if (log_.terminal) {
    log_.stream << fmt::format("\r[{:<{}}] {}\033[K", std::string(marks * done / cycles_, '#'), marks, line);
  } else {
    log_.stream << line << '\n';
  }
  log_.stream.flush();
}

void Progress::say(std::string_view text) const {
  log_.stream << (log_.terminal ? "\r\033[K" : "") << text << '\n' << std::flush;
}

bool Progress::is_due(Index done, double seconds) const {
  const double longest_silence = log_.terminal ? 0.1 : 600;
  return done == 1 || marks * done / cycles_ > marks * shown_done_ / cycles_ ||
         seconds - shown_seconds_ >= longest_silence;
}

}  // namespace lapse
