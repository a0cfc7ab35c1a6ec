// The Gadget-2 files of light cones, read in pieces of bounded size.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "analysis/tool.hpp"
#include "common/io/gadget_format.hpp"
#include "common/settings/settings.hpp"

namespace lapse::analysis {

/// Successive particles of one file.
struct ParticlePiece {
  std::filesystem::path path;
  int cone = 0;
  Index cycle = 0;
  double mass = 0;
  Index in_file = 0;  ///< the number of particles
  Index first = 0;
  Index count = 0;

  [[nodiscard]] std::vector<GadgetParticle> read() const;
};

/// Adds the pieces of one cycle's file, or of its parts. A cycle without particles has no file. Throws InputError.
void add_pieces(std::vector<ParticlePiece>& pieces, const OutputSettings& output, int cone, Index cycle,
                std::string_view species);

/// Warns where a cone has no file between two that hold too many particles for that to be chance.
void warn_of_lost_files(const ToolCall& call, const std::vector<ParticlePiece>& pieces);

/// Runs `body` on the number of each piece, on the communicator's threads and with a progress bar.
void for_each_piece(const ToolCall& call, const std::string& task, Index pieces,
                    const std::function<void(Index)>& body);

}  // namespace lapse::analysis
