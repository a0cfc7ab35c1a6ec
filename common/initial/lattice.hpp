// The unperturbed particles: a template repeated along each side of the box.
#pragma once

#include <functional>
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

  /// A ParticleSource: the particles, at rest, of every tile that overlaps the subdomain.
  void emit(const Subdomain& subdomain, const std::function<void(std::span<const Particle>)>& sink) const;

 private:
  [[nodiscard]] double coordinate(Index tile, double within_tile) const;

  ParticleTemplate points_;
  Index tiling_;
  Index n_;
};

}  // namespace lapse
