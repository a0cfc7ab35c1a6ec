#include "accelerated/parallel/mpi_file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <fstream>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "accelerated/parallel/in_pieces.hpp"

namespace lapse::parallel {
namespace {

// No destructor closes the file: that is collective, and an exception may be one rank's alone.
class MpiFile : public SharedFile {
 public:
  MpiFile(MPI_Comm comm, std::filesystem::path path, Index piece_bytes)
      : path_(std::move(path)), piece_bytes_(piece_bytes) {
    check(MPI_File_open(comm, path_.c_str(), MPI_MODE_WRONLY, MPI_INFO_NULL, &file_));
  }

  void write_at(Index offset, std::span<const std::byte> bytes) final {
    in_pieces(bytes, piece_bytes_, [&](const std::byte* data, int count) {
      write_piece(offset, data, count);
      offset += count;
    });
  }

  void close() override { check(MPI_File_close(&file_)); }

 protected:
  [[nodiscard]] MPI_File handle() const { return file_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  virtual void write_piece(Index offset, const std::byte* data, int count) {
    MPI_Status status;
    check(MPI_File_write_at(file_, offset, data, count, MPI_BYTE, &status));
    int written = 0;
    MPI_Get_count(&status, MPI_BYTE, &written);
    if (written != count) fail("only part of the data was taken; is the disk full?");
  }

  void check(int code) const {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    fail(text.data());
  }
  [[noreturn]] void fail(const char* cause) const {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path_.string(), cause));
  }

  std::filesystem::path path_;
  Index piece_bytes_;
  MPI_File file_ = MPI_FILE_NULL;
};

class CollectiveFile final : public MpiFile {
 public:
  CollectiveFile(MPI_Comm comm, const std::filesystem::path& file, Index piece_bytes)
      : MpiFile(comm, file, piece_bytes), comm_(comm) {}

  /// A rank that has finished joins the others' calls with nothing.
  void close() override {
    const std::byte nothing{};
    while (on_any_rank(false)) MPI_File_write_at_all(handle(), 0, &nothing, 0, MPI_BYTE, MPI_STATUS_IGNORE);
    MpiFile::close();
  }

  /// Collective, after close().
  [[nodiscard]] bool holds_all_pieces() const {
    MPI_Barrier(comm_);  // another rank may have written this one's bytes
    std::ifstream file(path(), std::ios::binary);
    std::vector<char> bytes;
    const bool whole = std::ranges::all_of(pieces_, [&](const Piece& piece) {
      bytes.resize(piece.count);
      return file.seekg(piece.offset).read(bytes.data(), piece.count) &&
             checksum(bytes.data(), piece.count) == piece.checksum;
    });
    return !on_any_rank(!whole);
  }

 private:
  struct Piece {
    Index offset;
    int count;
    uLong checksum;
  };

  static uLong checksum(const void* data, int count) { return crc32_z(0, static_cast<const Bytef*>(data), count); }

  // The status is not looked at, since the reading back finds any failure, and on all ranks at once.
  void write_piece(Index offset, const std::byte* data, int count) override {
    std::ignore = on_any_rank(true);
    MPI_File_write_at_all(handle(), offset, data, count, MPI_BYTE, MPI_STATUS_IGNORE);
    pieces_.push_back({offset, count, checksum(data, count)});
  }

  [[nodiscard]] bool on_any_rank(bool here) const {
    int any = here ? 1 : 0;
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, comm_);
    return any != 0;
  }

  MPI_Comm comm_;
  std::vector<Piece> pieces_;
};

}  // namespace

std::unique_ptr<SharedFile> open_for_independent_writes(MPI_Comm comm, const std::filesystem::path& path,
                                                        Index piece_bytes) {
  return std::make_unique<MpiFile>(comm, path, piece_bytes);
}

bool try_collective_writes(MPI_Comm comm, const std::filesystem::path& path, Index piece_bytes,
                           const std::function<void(SharedFile&)>& write) {
  CollectiveFile file(comm, path, piece_bytes);
  write(file);
  file.close();
  return file.holds_all_pieces();
}

}  // namespace lapse::parallel
