#include "analysis/sky/binary_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "common/core/errors.hpp"

namespace lapse::analysis {

BinaryFile::BinaryFile(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code error;
  size_ = static_cast<Index>(std::filesystem::file_size(path_, error));
  if (error) refuse(error.message());
  descriptor_ = ::open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) refuse(std::generic_category().message(errno));
}

BinaryFile::~BinaryFile() { ::close(descriptor_); }

void BinaryFile::read(Index offset, std::span<std::byte> bytes) const {
  for (Index done = 0; done < std::ssize(bytes);) {
    const Index count = ::pread(descriptor_, &bytes[done], bytes.size() - done, offset + done);
    if (count == 0) refuse(fmt::format("the file is cut short after {} bytes", size_));
    if (count < 0 && errno != EINTR) refuse(std::generic_category().message(errno));
    if (count > 0) done += count;
  }
}

Index BinaryFile::check_record(Index offset, Index bytes) const {
  constexpr Index marker = sizeof(std::uint32_t);
  for (const Index index : {offset - marker, offset + bytes}) {
    if (item<std::uint32_t>(index) != static_cast<std::uint32_t>(bytes)) {
      refuse(fmt::format("no record of {} bytes begins at byte {}", bytes, offset - marker));
    }
  }
  return offset + bytes + 2 * marker;
}

void BinaryFile::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", path_.string(), cause));
}

}  // namespace lapse::analysis
