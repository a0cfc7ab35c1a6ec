// A Gadget-2 file while it is being written.
#pragma once

#include <array>
#include <filesystem>
#include <memory>

#include "common/core/collective_try.hpp"
#include "common/io/byte_writer.hpp"
#include "common/io/files.hpp"
#include "common/io/gadget_format.hpp"

namespace lapse {

/// One file, in which this rank's particles follow those of the communicator's lower ranks.
class GadgetFile {
 public:
  GadgetFile(const std::filesystem::path& path, const Communicator& comm, const GadgetHeader& header, Index below)
      : layout_{.count = header.count[1]},
        pending_(path, comm),
        file_(create(pending_.path(), comm)),
        positions_(*file_, layout_.positions + below * GadgetLayout::vector),
        velocities_(*file_, layout_.velocities + below * GadgetLayout::vector),
        ids_(*file_, layout_.ids + below * GadgetLayout::id) {
    if (comm.rank() == 0) write_gadget_frame(*file_, header);
  }

  void add(Index id, const GadgetParticle& particle) {
    positions_.put(particle.position);
    velocities_.put(particle.velocity);
    ids_.put(id);
  }

  void finish() {
    for (ByteWriter* writer : {&positions_, &velocities_, &ids_}) writer->flush();
    file_->close();
    pending_.publish();
  }

 private:
  static std::unique_ptr<SharedFile> create(const std::filesystem::path& path, const Communicator& comm) {
    on_first_rank(comm, [&] { LocalFile(path).close(); });
    return comm.open(path);
  }

  GadgetLayout layout_;
  PendingFile pending_;
  std::unique_ptr<SharedFile> file_;
  ByteWriter positions_, velocities_, ids_;
};

}  // namespace lapse
