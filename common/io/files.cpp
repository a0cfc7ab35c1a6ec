#include "common/io/files.hpp"

#include <cerrno>
#include <system_error>
#include <utility>

#include "common/core/collective_try.hpp"

namespace lapse {

namespace fs = std::filesystem;

LocalFile::LocalFile(fs::path path, std::ios::openmode mode)
    : path_(std::move(path)), stream_(path_, std::ios::binary | mode) {
  check();
}

void LocalFile::append(std::string_view bytes) {
  stream_ << bytes << std::flush;
  check();
}

void LocalFile::close() {
  stream_.close();
  check();
}

void LocalFile::check() const {
  const int cause = errno;
  if (!stream_) throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
}

PendingFile::PendingFile(fs::path final_path, const Communicator& comm)
    : final_path_(std::move(final_path)), path_(final_path_.string() + ".incomplete"), comm_(comm) {}

PendingFile::~PendingFile() {
  std::error_code ignored;
  if (comm_.rank() == 0) fs::remove(path_, ignored);
}

void PendingFile::publish() {
  comm_.barrier();
  on_first_rank(comm_, [&] {
    std::error_code error;
    fs::rename(path_, final_path_, error);
    if (error) throw std::system_error(error, "cannot write " + final_path_.string());
  });
}

void write_text(const fs::path& path, std::string_view text, const Communicator& comm) {
  PendingFile pending(path, comm);
  on_first_rank(comm, [&] {
    LocalFile file(pending.path());
    file.append(text);
    file.close();
  });
  pending.publish();
}

}  // namespace lapse
