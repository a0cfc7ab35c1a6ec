// Light rays, followed from the observer back through the shells. docs/sky-maps.md has the equations.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "analysis/sky/shell_metric.hpp"

namespace lapse::analysis {

/// A ray where it crosses a shell. Vectors are in the frame of the cone.
struct Crossing {
  Frame observed;     ///< at the direction in which the ray is seen
  vec3 deflection;    ///< from there to the direction of the crossing
  vec3 tilt;          ///< of the ray's momentum from the radial direction
  Matrix distortion;  ///< the Jacobi matrix over the radius, less the unit matrix
  double shift;       ///< of ln(1 + z) from the background's value at this radius, for a source at fixed coordinates
  double stretch;     ///< the same of ln(a exp(-phi)), which turns coordinates into lengths
  double phi;
  double b_radial;
  double stray;  ///< the largest angle by which the ray has been outside a cone; negative if never
};

/// One journey of a ray for each pixel of `cap`, which reports on the stretch from shell `first` - 1 to shell `last`.
struct RayPass {
  Cap cap;
  Index first = 0;
  Index last = 0;
};

/// Adds a sweep that reports on `shell`, or prolongs the last if it has these pixels. The shells must not decrease.
void cover(std::vector<RayPass>& sweeps, Index shell, Index nside, Index pixels);

/// What a sweep knows between one shell and that before.
struct Interval {
  const Cap& cap;
  Index shell;
  std::span<const Record> inner;
  std::span<const Record> outer;
};

/// `keep` chooses what the intervals hold, on many threads at once. `report` gets each interval in turn.
void trace(const PastCone& past, std::span<const RayPass> sweeps, const ToolCall& call, const std::string& task,
           Record (*keep)(const Crossing&), const std::function<void(const Interval&)>& report);

/// Linear in the radius, which may lie beyond the outer shell.
Record between(const PastCone& past, Index shell, double radius, const Record& inner, const Record& outer);

}  // namespace lapse::analysis
