// The frame of a checkpoint file: a header, an index of text, and data that the ranks write and read side by side.
// docs/checkpoints.md has the format.
#pragma once

#include <array>
#include <cstdint>
#include <fstream>
#include <string>

#include "common/io/files.hpp"

namespace lapse {

inline constexpr std::uint32_t checkpoint_format = 2;

/// The same in every format version.
struct CheckpointHeader {
  std::array<char, 16> magic{};
  std::uint32_t format = checkpoint_format;
  std::uint32_t unused = 0;
  Index sequence = 0;  ///< one more than that of any checkpoint that was in the folder
  Index index_bytes = 0;
  Index data_bytes = 0;
  std::uint32_t body_checksum = 0;    ///< CRC-32 of index and data
  std::uint32_t header_checksum = 0;  ///< of the bytes before it
};
static_assert(sizeof(CheckpointHeader) == 56);

/// A file that is not as it was written.
struct Damage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Throws Damage.
CheckpointHeader read_checkpoint_header(const std::filesystem::path& path);

/// All but write() is collective, and every rank gives the same arguments.
class ContainerWriter {
 public:
  ContainerWriter(const std::filesystem::path& path, Index sequence, const std::string& index, Index data_bytes,
                  const Communicator& comm);

  /// Each byte of the data must be written once, by some rank.
  void write(Index offset, std::span<const std::byte> bytes);
  /// The file gets its name once it is on the disk.
  void publish();

 private:
  void write_body(Index offset, std::span<const std::byte> bytes);
  void flush();

  const Communicator& comm_;
  PendingFile pending_;
  CheckpointHeader header_;
  std::unique_ptr<SharedFile> file_;
  std::vector<std::byte> buffer_;
  Index buffer_offset_ = 0;
  std::uint32_t checksum_ = 0;
};

class ContainerReader {
 public:
  /// Collective. Reads the whole file, a part on each rank, and throws Damage on all unless the checksums hold.
  ContainerReader(std::filesystem::path path, const Communicator& comm);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string index();
  /// From the data.
  void read(Index offset, std::span<std::byte> bytes) { read_body(header_.index_bytes + offset, bytes); }

 private:
  void read_body(Index offset, std::span<std::byte> bytes);

  std::filesystem::path path_;
  std::ifstream file_;
  CheckpointHeader header_;
};

}  // namespace lapse
