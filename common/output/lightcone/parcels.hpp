// Plain values in the bytes that ranks trade and checkpoints keep.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <stdexcept>
#include <vector>

namespace lapse::lightcone {

using Parcel = std::vector<std::byte>;

template <typename Value>
void pack_all(Parcel& parcel, std::span<const Value> values) {
  const std::span bytes = std::as_bytes(values);
  parcel.insert(parcel.end(), bytes.begin(), bytes.end());
}

template <typename Value>
void pack(Parcel& parcel, const Value& value) {
  pack_all(parcel, std::span<const Value>(&value, 1));
}

/// Takes a value off the front.
template <typename Value>
Value unpack(std::span<const std::byte>& bytes) {
  Value value;
  if (bytes.size() < sizeof value) throw std::runtime_error("the light cones' data end too early");
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes = bytes.subspan(sizeof value);
  return value;
}

}  // namespace lapse::lightcone
