// A tiled template seen as a few simple cubic lattices, on each of which a Fourier transform gives exact values.
#pragma once

#include <vector>

#include "common/io/particle_template.hpp"

namespace lapse {

class Crystal {
 public:
  /// Throws BadInput unless the points form at most four such lattices, as the cubic crystals do.
  Crystal(const ParticleTemplate& points, Index tiling);

  [[nodiscard]] int lattices() const { return static_cast<int>(origins_.size()); }
  /// Points along an edge of the box, in each lattice.
  [[nodiscard]] Index side() const { return cells_ * tiling_; }
  [[nodiscard]] Index count() const { return lattices() * side() * side() * side(); }
  /// Point (x, y, z) of a lattice lies at origin + (x, y, z) / side.
  [[nodiscard]] Triple origin(int lattice) const;
  /// As the basic generator numbers it.
  [[nodiscard]] Index id(int lattice, Index x, Index y, Index z) const;

 private:
  bool divide(const ParticleTemplate& points, Index lattices);
  [[nodiscard]] Index site(Index lattice, Index x, Index y, Index z) const {
    return x + cells_ * (y + cells_ * (z + cells_ * lattice));
  }

  Index tiling_;
  Index cells_ = 0;              ///< along an edge of the template
  std::vector<Triple> origins_;  ///< in cells
  std::vector<Index> point_at_;  ///< the template's point at each site
};

}  // namespace lapse
