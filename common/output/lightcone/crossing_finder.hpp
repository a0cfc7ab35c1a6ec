// What one cycle does with each image of a particle, so that every image is written exactly once.
//
// Let f = distance - radius be how far an image lies outside the front. It grows by 1 - v to 1 + v per unit time.
// An image is due in the first cycle in which f >= -dtau / 2, or, if it runs towards the vertex nearly as fast as the
// front, in the first in which the crossing is at most a step away. One that was not due has f < dtau (1/2 + v) in the
// next cycle. So do some that were due: these are remembered. docs/light-cones.md has the rest.
#pragma once

#include <vector>

#include "common/output/lightcone/cone.hpp"
#include "common/output/lightcone/gadget_files.hpp"
#include "common/output/lightcone/recorded_images.hpp"

namespace lapse::lightcone {

/// Bounds on the speed of all particles of a species.
struct SpeedLimits {
  double behind = 0;  ///< in the last step, as the last cycle assumed; 0 if no cycle came before
  double ahead = 0;
};

/// Covers the rounding of positions and times.
inline constexpr double crossing_rounding = 1e-6;

struct Crossings {
  std::vector<GadgetParticle> written;
  std::vector<Image> remembered;
};

class CrossingFinder {
 public:
  /// `region` lies about the vertex, and `box_size` is in Mpc/h.
  CrossingFinder(const ShellRegion& region, const Front& front, SpeedLimits speeds, Gravity gravity, double box_size);

  /// Holds every image that matters. It is empty if inner >= outer.
  [[nodiscard]] const ShellRegion& shell() const { return shell_; }
  /// How far from its crossing an image can be.
  [[nodiscard]] double margin() const { return margin_; }

  /// For the image of `particle` that lies at x - centre from the vertex.
  void judge(const Particle& particle, const Triple& gradient, const Triple& centre, const RecordedImages& memory,
             Crossings& found) const;

 private:
  [[nodiscard]] bool is_inside(const Triple& r) const;

  ShellRegion region_;
  Front front_;
  Gravity gravity_;
  double box_in_kpc_;
  double margin_;
  double due_from_;  // this and the next two are distances from the vertex
  double done_from_;
  double forgotten_from_;
  ShellRegion shell_;
};

}  // namespace lapse::lightcone
