#include "common/run/checkpoint/container.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>

#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view magic = "lapse checkpoint";
constexpr Index header_bytes = sizeof(CheckpointHeader);
constexpr Index buffer_bytes = Index{1} << 20;

std::uint32_t crc_of(std::span<const std::byte> bytes) {
  return static_cast<std::uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::uint32_t checksum_of(const CheckpointHeader& header) {
  return crc_of(std::as_bytes(std::span(&header, 1)).first(offsetof(CheckpointHeader, header_checksum)));
}

Index body_bytes(const CheckpointHeader& header) { return header.index_bytes + header.data_bytes; }

/// A CRC is linear: that of the body is the exclusive or of these over its pieces, in any order and on any ranks.
std::uint32_t share_of_checksum(const CheckpointHeader& header, Index offset, std::span<const std::byte> piece) {
  return static_cast<std::uint32_t>(crc32_combine(crc_of(piece), 0, body_bytes(header) - offset - std::ssize(piece)));
}

std::uint32_t joined(std::uint32_t own, const Communicator& comm) {
  const std::vector<std::byte> all = comm.all_gather(std::as_bytes(std::span(&own, 1)));
  std::uint32_t sum = 0;
  for (std::size_t offset = 0; offset < all.size(); offset += sizeof own) {
    std::memcpy(&own, &all[offset], sizeof own);
    sum ^= own;
  }
  return sum;
}

/// What this machine has written of a file or a folder then outlasts it. Some file systems cannot promise that.
void force_to_disk(const fs::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int cause = descriptor < 0 || ::fsync(descriptor) != 0 ? errno : 0;
  if (descriptor >= 0) ::close(descriptor);
  if (cause != 0 && cause != EINVAL)
    throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
}

}  // namespace

CheckpointHeader read_checkpoint_header(const fs::path& path) {
  CheckpointHeader header;
  std::ifstream file(path, std::ios::binary);
  // A file that cannot be opened may well be whole, and a run must not start afresh over it.
  if (!file) throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::strerror(errno)));
  if (!file.read(reinterpret_cast<char*>(&header), header_bytes)) throw Damage("it ends within its header");
  if (!std::ranges::equal(header.magic, magic)) throw Damage("it does not begin as a checkpoint does");
  if (header.header_checksum != checksum_of(header)) throw Damage("the checksum of its header is wrong");
  return header;
}

ContainerWriter::ContainerWriter(const fs::path& path, Index sequence, const std::string& index, Index data_bytes,
                                 const Communicator& comm)
    : comm_(comm),
      pending_(path, comm),
      header_{.sequence = sequence, .index_bytes = std::ssize(index), .data_bytes = data_bytes} {
  std::ranges::copy(magic, header_.magic.begin());
  on_first_rank(comm, [&] { LocalFile(pending_.path()).close(); });
  file_ = comm.open(pending_.path());
  if (comm.rank() == 0) write_body(0, std::as_bytes(std::span(index)));
}

void ContainerWriter::write(Index offset, std::span<const std::byte> bytes) {
  write_body(header_.index_bytes + offset, bytes);
}

void ContainerWriter::write_body(Index offset, std::span<const std::byte> bytes) {
  if (offset != buffer_offset_ + std::ssize(buffer_) || std::ssize(buffer_) >= buffer_bytes) {
    flush();
    buffer_offset_ = offset;
  }
  buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
}

void ContainerWriter::flush() {
  if (buffer_.empty()) return;
  checksum_ ^= share_of_checksum(header_, buffer_offset_, buffer_);
  file_->write_at(header_bytes + buffer_offset_, buffer_);
  buffer_.clear();
}

void ContainerWriter::publish() {
  flush();
  file_->close();
  header_.body_checksum = joined(checksum_, comm_);
  header_.header_checksum = checksum_of(header_);
  on_first_rank(comm_, [&] {
    const auto file = self_comm().open(pending_.path());
    file->write_at(0, std::as_bytes(std::span(&header_, 1)));
    file->close();
  });
  collective_try(comm_, [&] { force_to_disk(pending_.path()); });
  pending_.publish();
  on_first_rank(comm_, [&] { force_to_disk(pending_.path().parent_path() / "."); });
}

ContainerReader::ContainerReader(fs::path path, const Communicator& comm)
    : path_(std::move(path)), file_(path_, std::ios::binary) {
  std::uintmax_t size = 0;
  collective_try(comm, [&] {
    header_ = read_checkpoint_header(path_);
    size = fs::file_size(path_);
    if (header_.format > checkpoint_format) {
      throw InputError(fmt::format("{}: has format version {}, and this lapse reads up to {}; use a newer one",
                                   path_.string(), header_.format, checkpoint_format));
    }
  });
  const Index length = body_bytes(header_);
  if (static_cast<Index>(size) != header_bytes + length) {
    throw Damage(fmt::format("it has {} bytes in place of {}", size, header_bytes + length));
  }
  std::uint32_t checksum = 0;
  collective_try(comm, [&] {
    std::vector<std::byte> buffer(buffer_bytes);
    for (Index offset = comm.rank() * buffer_bytes; offset < length; offset += comm.size() * buffer_bytes) {
      const auto piece = std::span(buffer).first(std::min(buffer_bytes, length - offset));
      read_body(offset, piece);
      checksum ^= share_of_checksum(header_, offset, piece);
    }
  });
  if (joined(checksum, comm) != header_.body_checksum) throw Damage("its checksum is wrong");
}

std::string ContainerReader::index() {
  std::string text(header_.index_bytes, ' ');
  read_body(0, std::as_writable_bytes(std::span(text)));
  return text;
}

void ContainerReader::read_body(Index offset, std::span<std::byte> bytes) {
  if (!file_.seekg(header_bytes + offset).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes))) {
    throw std::runtime_error(fmt::format("cannot read {} at byte {}", path_.string(), header_bytes + offset));
  }
}

}  // namespace lapse
