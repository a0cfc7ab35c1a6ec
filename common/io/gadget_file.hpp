// A Gadget-2 file while it is being written.
#pragma once

#include <array>
#include <filesystem>
#include <memory>

#include "common/core/together.hpp"
#include "common/io/byte_writer.hpp"
#include "common/io/files.hpp"
#include "common/io/gadget_format.hpp"

namespace lapse {

/// One file, in which this rank's particles follow those of the team's lower ranks.
class GadgetFile {
 public:
  GadgetFile(const std::filesystem::path& path, const Team& team, const GadgetHeader& header, Index below)
      : layout_{.count = header.count[1]},
        pending_(path, team),
        file_(create(pending_.path(), team)),
        positions_(*file_, layout_.positions + below * GadgetLayout::vector),
        velocities_(*file_, layout_.velocities + below * GadgetLayout::vector),
        ids_(*file_, layout_.ids + below * GadgetLayout::id) {
    if (team.rank() == 0) write_gadget_frame(*file_, header);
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
  static std::unique_ptr<SharedFile> create(const std::filesystem::path& path, const Team& team) {
    on_first_rank(team, [&] { LocalFile(path).close(); });
    return team.open(path);
  }

  GadgetLayout layout_;
  PendingFile pending_;
  std::unique_ptr<SharedFile> file_;
  ByteWriter positions_, velocities_, ids_;
};

}  // namespace lapse
