// The program's voice, which is rank 0's alone.
#pragma once

#include <ostream>
#include <string_view>

#include "common/core/communicator.hpp"
#include "common/core/progress.hpp"

namespace lapse::app {

class Console {
 public:
  explicit Console(const Communicator& comm) : speaks_(comm.rank() == 0) {}

  /// Standard output.
  [[nodiscard]] std::ostream& out();
  [[nodiscard]] Log log();
  /// These two go to standard error, with a prefix on each line.
  void warn(std::string_view text) const;
  void error(std::string_view text) const;

 private:
  bool speaks_;
  std::ostream discard_{nullptr};
};

}  // namespace lapse::app
