// A Gadget-2 file while it is being written.
#pragma once

#include <array>
#include <filesystem>
#include <memory>

#include "common/core/collective_try.hpp"
#include "common/io/files.hpp"
#include "common/io/gadget_format.hpp"

namespace lapse {

/// One file, in which this rank's particles follow those of the communicator's lower ranks.
class GadgetFile {
 public:
  GadgetFile(const std::filesystem::path& path, const Communicator& comm, const GadgetHeader& header, Index below)
      : pending_(path, comm),
        file_(create(pending_.path(), comm)),
        arrays_(*file_, GadgetLayout{.count = header.count[1]}.arrays(), below) {
    if (comm.rank() == 0) write_gadget_frame(*file_, header);
  }

  void add(const GadgetParticle& particle) { arrays_.add(particle); }

  void finish() {
    arrays_.flush();
    file_->close();
    pending_.publish();
  }

 private:
  static std::unique_ptr<SharedFile> create(const std::filesystem::path& path, const Communicator& comm) {
    on_first_rank(comm, [&] { LocalFile(path).close(); });
    return comm.open(path);
  }

  PendingFile pending_;
  std::unique_ptr<SharedFile> file_;
  GadgetArrayWriter arrays_;
};

}  // namespace lapse
