// Where the pixels of a cycle's shells lie in a .map file.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/output/lightcone/cone_format.hpp"

namespace lapse::lightcone {

/// The pixels of all shells of a file are numbered consecutively.
class MapLayout {
 public:
  explicit MapLayout(std::vector<ShellHeader> shells);

  [[nodiscard]] const std::vector<ShellHeader>& shells() const { return shells_; }
  /// For one past the last shell, the number of pixels.
  [[nodiscard]] Index first_index(Index shell) const { return first_indices_[shell]; }
  [[nodiscard]] Index file_size() const { return cut_before(first_indices_.back()); }

  /// The offset of a pixel's value.
  [[nodiscard]] Index offset(Index index) const;
  /// Where the file is cut to give a rank the pixels from this index on. A header goes with the first pixel of its
  /// shell.
  [[nodiscard]] Index cut_before(Index index) const;
  /// The bytes between the cuts before `begin` and `end`, with headers and markers, and 0 for each pixel.
  [[nodiscard]] std::vector<std::byte> blank(Index begin, Index end) const;

 private:
  [[nodiscard]] Index shell_of(Index index) const;

  std::vector<ShellHeader> shells_;
  std::vector<Index> first_indices_{0};
  Index bytes_per_real_;
};

}  // namespace lapse::lightcone
