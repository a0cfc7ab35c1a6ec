// Reads files that consist of records framed by their length.
#pragma once

#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "common/core/text_file.hpp"

namespace lapse {

inline std::vector<std::string> read_records(const std::filesystem::path& path) {
  const std::string bytes = read_bytes(path, 64 * mebibyte);
  std::vector<std::string> records;
  for (std::size_t at = 0; at < bytes.size(); at += records.back().size() + 8) {
    std::uint32_t length = 0;
    std::memcpy(&length, &bytes.at(at + 3) - 3, 4);
    if (bytes.substr(at + 4 + length, 4) != bytes.substr(at, 4)) throw std::runtime_error("unpaired record markers");
    records.push_back(bytes.substr(at + 4, length));
  }
  return records;
}

template <typename Value>
std::vector<Value> values_of(const std::string& record) {
  std::vector<Value> values(record.size() / sizeof(Value));
  std::memcpy(static_cast<void*>(values.data()), record.data(), values.size() * sizeof(Value));
  return values;
}

}  // namespace lapse
