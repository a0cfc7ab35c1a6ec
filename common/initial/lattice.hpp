// The unperturbed particles: a template repeated along each side of the box.
#pragma once

#include <functional>
#include <numeric>
#include <span>

#include "common/backend/initializer.hpp"
#include "common/io/particle_template.hpp"

namespace lapse {

class Lattice {
 public:
  /// `n` is the mesh's side. Throws BadInput if the particles are too many to number.
  Lattice(ParticleTemplate points, Index tiling, Index n);

  [[nodiscard]] const ParticleTemplate& points() const { return points_; }
  [[nodiscard]] Index tiling() const { return tiling_; }
  [[nodiscard]] Index mesh_side() const { return n_; }
  [[nodiscard]] Index count() const { return std::ssize(points_) * tiling_ * tiling_ * tiling_; }
  /// Whether every node of the mesh has the same pattern of particles around it.
  [[nodiscard]] bool repeats_with_mesh() const;
  /// After this many cells, which hold period_in_tiles() tiles, the pattern of particles on the mesh repeats.
  [[nodiscard]] Index period_in_cells() const { return n_ / std::gcd(n_, tiling_); }
  [[nodiscard]] Index period_in_tiles() const { return tiling_ / std::gcd(n_, tiling_); }
  /// A coordinate of a tile's point, in cells.
  [[nodiscard]] double in_cells(Index tile, double within_tile) const {
    return (static_cast<double>(tile) + within_tile) * static_cast<double>(n_) / static_cast<double>(tiling_);
  }

  /// A ParticleSource: the particles, at rest, of every tile that overlaps the subdomain.
  void emit(const Subdomain& subdomain, const std::function<void(std::span<const Particle>)>& sink) const;

 private:
  [[nodiscard]] double coordinate(Index tile, double within_tile) const;

  ParticleTemplate points_;
  Index tiling_;
  Index n_;
};

}  // namespace lapse
