// The shells in the .map files of lapse and gevolution.
#pragma once

#include <filesystem>
#include <vector>

#include "common/core/communicator.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::analysis {

/// Where one shell of one cycle lies.
struct StoredShell {
  std::filesystem::path path;
  ShellHeader header;
  Index offset = 0;  ///< of the pixels
};

/// Reads the headers alone. Throws InputError unless the file consists of whole shells.
std::vector<StoredShell> list_shells(const std::filesystem::path& path);

class ShellReader {
 public:
  explicit ShellReader(const Communicator& comm) : comm_(comm) {}

  /// In RING order. Throws InputError for a value that no weak field has.
  [[nodiscard]] std::vector<double> read(const StoredShell& shell);

 private:
  void update_order(const ShellHeader& header);

  const Communicator& comm_;
  std::array<std::uint32_t, 3> order_key_{};
  std::vector<std::uint32_t> order_;  // the RING index of each stored value; empty if they are in that order
};

}  // namespace lapse::analysis
