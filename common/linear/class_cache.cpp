#include "common/linear/class_cache.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <utility>

#include "common/core/text_file.hpp"
#include "common/io/files.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t digest_length = 16;

/// FNV-1a, which unlike std::hash is the same everywhere.
std::string digest(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return fmt::format("{:016x}", hash);
}

std::optional<fs::path> folder_in(const char* variable) {
  const char* value = std::getenv(variable);
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

}  // namespace

std::optional<fs::path> cache_folder() {
  if (auto folder = folder_in("LAPSE_CACHE")) return folder;
  if (const auto folder = folder_in("XDG_CACHE_HOME")) return *folder / "lapse";
  if (const auto folder = folder_in("HOME")) return *folder / ".cache" / "lapse";
  return std::nullopt;
}

CacheEntry::CacheEntry(const fs::path& folder, std::string question)
    : question_(std::move(question) + '\0'),
      path_(folder / ("class-" + digest(question_))),
      lock_path_(path_.string() + ".lock") {}

CacheEntry::~CacheEntry() {
  if (lock_ < 0) return;
  unlink(lock_path_.c_str());
  close(lock_);
}

std::optional<std::string> CacheEntry::read() const {
  std::string bytes;
  try {
    bytes = read_bytes(path_, 1024 * mebibyte);
  } catch (const BadInput&) {
    return std::nullopt;
  }
  if (bytes.size() < question_.size() + digest_length || !bytes.starts_with(question_)) return std::nullopt;
  std::string answer = bytes.substr(question_.size(), bytes.size() - question_.size() - digest_length);
  if (!bytes.ends_with(digest(answer))) return std::nullopt;
  return answer;
}

void CacheEntry::claim() {
  std::error_code ignored;
  fs::create_directories(path_.parent_path(), ignored);
  lock_ = open(lock_path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock_ >= 0) flock(lock_, LOCK_EX);
}

void CacheEntry::write(std::string_view answer) const {
  write_text(path_, std::string(question_).append(answer).append(digest(answer)), self_comm());
}

}  // namespace lapse
