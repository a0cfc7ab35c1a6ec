#include "common/core/stage_clock.hpp"

#include <algorithm>

namespace lapse {

StageClock::Scope::Scope(StageClock& clock, std::string_view name) : clock_(clock), outer_(clock.current_) {
  if (clock_.on_open_) clock_.on_open_(std::string(name));
  ++clock_.depth_;
  if (clock_.whole_depth_ != 0 && clock_.depth_ > clock_.whole_depth_) return;
  clock_.switch_to(clock_.find_or_add(name));
  ++clock_.stages_[clock_.current_].calls;
}

StageClock::Scope::~Scope() {
  if (clock_.depth_-- == clock_.whole_depth_) clock_.whole_depth_ = 0;
  clock_.switch_to(outer_);
  if (clock_.on_close_) clock_.on_close_();
}

Index StageClock::find_or_add(std::string_view name) {
  const Index index =
      std::find_if(stages_.begin(), stages_.end(), [&](const Stage& s) { return s.name == name; }) - stages_.begin();
  if (index == std::ssize(stages_)) stages_.push_back({std::string(name)});
  return index;
}

void StageClock::switch_to(Index stage) {
  const auto now = std::chrono::steady_clock::now();
  if (current_ >= 0) stages_[current_].seconds += std::chrono::duration<double>(now - since_).count();
  current_ = stage;
  since_ = now;
}

}  // namespace lapse
