// Text files as editors on any system save them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "common/core/errors.hpp"

namespace lapse {

constexpr std::size_t mebibyte = std::size_t{1} << 20;
constexpr std::size_t max_line_length = mebibyte;
constexpr std::size_t max_text_lines = 1'000'000;

/// The whole content of a file of at most `max_bytes`. Throws BadInput.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes);

/// The lines of a file in UTF-8, without their ends, and with every kind of blank made a plain space.
/// The file may be in UTF-8, UTF-16, UTF-32 or Latin-1. Throws BadInput.
std::vector<std::string> read_lines(const std::filesystem::path& path, std::size_t max_bytes,
                                    std::size_t max_lines = max_text_lines);

}  // namespace lapse
