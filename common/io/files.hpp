// Files that get their final name only once they are complete.
#pragma once

#include <filesystem>
#include <fstream>
#include <string_view>

#include "common/core/communicator.hpp"

namespace lapse {

/// A text or binary file of one process, by default new. Failures throw, with the path and the cause.
class LocalFile {
 public:
  explicit LocalFile(std::filesystem::path path, std::ios::openmode mode = std::ios::trunc);
  /// The bytes have left the process when this returns.
  void append(std::string_view bytes);
  void close();

 private:
  void check() const;

  std::filesystem::path path_;
  std::ofstream stream_;
};

/// A file that the communicator writes under a temporary name. It is removed unless it has been published.
class PendingFile {
 public:
  PendingFile(std::filesystem::path final_path, const Communicator& comm);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Collective. Waits for all ranks to finish with the file, then gives it its final name.
  void publish();

 private:
  std::filesystem::path final_path_;
  std::filesystem::path path_;
  const Communicator& comm_;
};

/// Collective. Rank 0's text becomes the file.
void write_text(const std::filesystem::path& path, std::string_view text, const Communicator& comm);

}  // namespace lapse
