// Binary output through a buffer of bounded size.
#pragma once

#include <bit>
#include <cstring>
#include <vector>

#include "common/core/communicator.hpp"

namespace lapse {

static_assert(std::endian::native == std::endian::little, "the file formats are little-endian");

constexpr Index bytes_per_real(Precision precision) { return precision == Precision::float32 ? 4 : 8; }

/// Joins values that follow one another in the file into large writes. The last ones need a flush().
class ByteWriter {
 public:
  ByteWriter(SharedFile& file, Index offset) : file_(&file), offset_(offset) {}

  void seek(Index offset) {
    if (offset == offset_ + filled_) return;
    flush();
    offset_ = offset;
  }

  template <typename Value>
  void put(const Value& value) {
    if (filled_ + Index{sizeof value} > std::ssize(buffer_)) {
      flush();
      buffer_.resize(capacity);
    }
    std::memcpy(&buffer_[filled_], &value, sizeof value);
    filled_ += sizeof value;
  }

  void put_real(double value, Precision precision) {
    if (precision == Precision::float32) {
      put(static_cast<float>(value));
    } else {
      put(value);
    }
  }

  void flush() {
    if (filled_ > 0) file_->write_at(offset_, std::span(buffer_).first(filled_));
    offset_ += filled_;
    filled_ = 0;
  }

 private:
  static constexpr Index capacity = 1 << 20;

  SharedFile* file_;
  Index offset_;  // of the buffer's first byte
  Index filled_ = 0;
  std::vector<std::byte> buffer_;  // allocated on first use, since a rank writes to few pieces of a split file
};

}  // namespace lapse
