// The .map files of one cone, cycle and field.
#pragma once

#include <filesystem>
#include <vector>

#include "common/backend/fields.hpp"
#include "common/output/lightcone/file_queue.hpp"
#include "common/output/lightcone/map_layout.hpp"

namespace lapse::lightcone {

struct MapRequest {
  MapLayout layout;
  ShellRegion region;                        ///< of the cone
  std::vector<std::filesystem::path> paths;  ///< for the first so many components
  int components = 1;                        ///< that the sampler gives
  Index pixels_per_rank = 1 << 18;           ///< in one round, on average over the ranks that take part
};

/// Collective. Each rank samples the pixels in its subdomain. These lie scattered over the file, so the ranks then
/// exchange them: each gets as many as it had, but in one piece.
void write_maps(const MapRequest& request, const FieldSampler& sample, const Subdomain& subdomain,
                const Communicator& comm, FileQueue& queue);

}  // namespace lapse::lightcone
