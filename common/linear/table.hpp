// A text table of numbers in the layout that CLASS writes.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lapse {

constexpr std::size_t max_table_bytes = std::size_t{64} << 20;
constexpr std::size_t max_table_columns = 1000;

struct Table {
  /// From the comment line "1:k (h/Mpc)  2:d_g ...", or else "k (h/Mpc)  d_g ...". Empty if there is none.
  std::vector<std::string> names;
  /// All finite, of one length, and at least three.
  std::vector<std::vector<double>> columns;
  /// The line of the file that each row is on.
  std::vector<std::size_t> lines;
  /// From a comment that says "redshift z=100".
  std::optional<double> redshift;
  /// The last line of text above the rows.
  std::string heading{};
  /// The labels' numbers are not their positions, as after columns were moved or cut out. The positions count.
  bool misnumbered = false;

  /// Null if there is no such column.
  [[nodiscard]] const std::vector<double>* find(std::string_view name) const;
};

/// Throws BadInput.
Table read_table(const std::filesystem::path& path);

}  // namespace lapse
