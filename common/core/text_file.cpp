#include "common/core/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <optional>
#include <string_view>
#include <system_error>
#include <utility>

namespace lapse {
namespace {

using namespace std::string_view_literals;

/// Empty if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  std::string text(2 * bytes.size(), '\0');  // no encoding here grows by more
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw BadInput(fmt::format("this system cannot decode {}; save the file as UTF-8", encoding));
  }
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// Known by the byte-order mark, or else by the zero byte in a first character that is ASCII. Null for 8-bit text.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != '\0' && bytes[1] == '\0')) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == '\0' && bytes[1] != '\0')) return "UTF-16BE";
  return nullptr;
}

std::string narrow_text(std::string bytes) {
  const char* encoding = wide_encoding(bytes);
  auto text = encoding != nullptr ? to_utf8(std::move(bytes), encoding) : std::move(bytes);
  if (!text || text->find('\0') != std::string::npos) throw BadInput("not a text file, or a damaged one");
  return *std::move(text);
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  text = result.append(text, done);
}

std::string clean_line(std::string line) {
  // Tab, vertical tab, form feed, and the end-of-file mark of DOS.
  std::ranges::replace_if(
      line, [](char c) { return "\t\v\f\x1A"sv.find(c) != std::string_view::npos; }, ' ');
  if (std::ranges::all_of(line, [](unsigned char c) { return c < 0x80; })) return line;

  replace_all(line, "\xEF\xBB\xBF", "");  // on any line, because files get joined
  if (!to_utf8(line, "UTF-8")) line = to_utf8(line, "ISO-8859-1").value_or(line);
  replace_all(line, "\xE2\x80\x8B", "");                                                    // zero-width space
  for (const auto blank : {"\xC2\xA0"sv, "\xE2\x80\xAF"sv}) replace_all(line, blank, " ");  // no-break spaces
  return line;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) throw BadInput("a folder, not a file");
  std::ifstream file(path, std::ios::binary);
  if (!file) throw BadInput(fmt::format("cannot be opened: {}", std::generic_category().message(errno)));

  std::string bytes;
  std::array<char, 1 << 16> piece{};
  while (file.read(piece.data(), piece.size()) || file.gcount() > 0) {
    bytes.append(piece.data(), file.gcount());
    if (bytes.size() > max_bytes) throw BadInput(fmt::format("larger than the limit of {} MiB", max_bytes / mebibyte));
  }
  if (file.bad()) throw BadInput("cannot be read to its end");
  return bytes;
}

std::vector<std::string> read_lines(const std::filesystem::path& path, std::size_t max_bytes, std::size_t max_lines) {
  std::string text = narrow_text(read_bytes(path, max_bytes));
  // The last three are Unicode's. An editor shows a new line there, so a comment must end too.
  for (const auto end : {"\r\n"sv, "\xC2\x85"sv, "\xE2\x80\xA8"sv, "\xE2\x80\xA9"sv}) replace_all(text, end, "\n");
  std::ranges::replace(text, '\r', '\n');

  std::vector<std::string> lines;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.find('\n', begin), text.size());
    if (lines.size() == max_lines) throw BadInput(fmt::format("longer than the limit of {} lines", max_lines));
    if (end - begin > max_line_length) {
      throw BadInput(
          fmt::format("line {} is longer than the limit of {} MiB", lines.size() + 1, max_line_length / mebibyte));
    }
    lines.push_back(clean_line(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return lines;
}

}  // namespace lapse
