// Plain values in the bytes that ranks exchange and checkpoints keep.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <stdexcept>
#include <vector>

namespace lapse {

using ByteBuffer = std::vector<std::byte>;

template <typename Value>
void pack_all(ByteBuffer& buffer, std::span<const Value> values) {
  const std::span bytes = std::as_bytes(values);
  buffer.insert(buffer.end(), bytes.begin(), bytes.end());
}

template <typename Value>
void pack(ByteBuffer& buffer, const Value& value) {
  pack_all(buffer, std::span<const Value>(&value, 1));
}

/// Takes a value off the front.
template <typename Value>
Value unpack(std::span<const std::byte>& bytes) {
  Value value;
  if (bytes.size() < sizeof value) throw std::runtime_error("a packed message ends too early");
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes = bytes.subspan(sizeof value);
  return value;
}

}  // namespace lapse
