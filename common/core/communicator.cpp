#include "common/core/communicator.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

namespace lapse {
namespace {

class PosixFile final : public SharedFile {
 public:
  explicit PosixFile(std::filesystem::path path)
      : path_(std::move(path)), descriptor_(::open(path_.c_str(), O_WRONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail();
  }
  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;
  ~PosixFile() override {
    if (descriptor_ >= 0) ::close(descriptor_);
  }

  void write_at(Index offset, std::span<const std::byte> bytes) override {
    while (!bytes.empty()) {
      const auto written = ::pwrite(descriptor_, bytes.data(), bytes.size(), offset);
      if (written < 0 && errno == EINTR) continue;
      if (written < 0) fail();
      bytes = bytes.subspan(written);
      offset += written;
    }
  }

  void close() override {
    if (::close(std::exchange(descriptor_, -1)) != 0) fail();
  }

 private:
  [[noreturn]] void fail() const {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
  }

  std::filesystem::path path_;
  int descriptor_;
};

class SelfCommunicator final : public Communicator {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  void barrier() const override {}
  void sum(std::span<double> /*values*/) const override {}
  void sum(std::span<Index> /*values*/) const override {}
  void max(std::span<double> /*values*/) const override {}
  void exclusive_sum(std::span<Index> values) const override { std::fill(values.begin(), values.end(), 0); }
  [[nodiscard]] std::vector<std::byte> all_gather(std::span<const std::byte> bytes) const override {
    return {bytes.begin(), bytes.end()};
  }
  [[nodiscard]] std::vector<std::vector<std::byte>> all_to_all(
      std::vector<std::vector<std::byte>> buffers) const override {
    return buffers;
  }
  [[nodiscard]] std::unique_ptr<SharedFile> open(const std::filesystem::path& path) const override {
    return std::make_unique<PosixFile>(path);
  }
  [[nodiscard]] int threads() const override { return 1; }
  void parallel_for(Index items, const std::function<void(Index, int)>& body) const override {
    for (Index item = 0; item < items; ++item) body(item, 0);
  }
};

}  // namespace

void Communicator::fill(const std::filesystem::path& path, const std::function<void(SharedFile&)>& write) const {
  const std::unique_ptr<SharedFile> file = open(path);
  write(*file);
  file->close();
}

const Communicator& self_comm() {
  static const SelfCommunicator comm;
  return comm;
}

}  // namespace lapse
