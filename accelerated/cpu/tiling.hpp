// The rows of a subdomain in tiles, which are the threads' units of particle work.
#pragma once

#include <vector>

#include "accelerated/cpu/mesh.hpp"

namespace lapse::cpu {

constexpr Index widest_tile = 16;

struct Tile {
  Range y, z;  ///< local
  /// 0 to 3. Tiles of one colour are two rows or more apart, so they deposit at the same time with no atomics.
  int colour = 0;
};

class Tiling {
 public:
  Tiling(const MeshLayout& layout, int threads);

  [[nodiscard]] const std::vector<Tile>& tiles() const { return tiles_; }
  [[nodiscard]] Index tile_of(Index y, Index z) const { return (z >> log_depth_) * along_y_ + (y >> log_width_); }

 private:
  int log_width_ = 4;
  int log_depth_ = 4;
  Index along_y_ = 0;
  std::vector<Tile> tiles_;
};

}  // namespace lapse::cpu
