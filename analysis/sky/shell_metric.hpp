// The metric on a shell, with the angular derivatives that rays need, at any direction.
#pragma once

#include <array>
#include <vector>

#include "analysis/sky/past_cone.hpp"
#include "analysis/sky/stencils.hpp"

namespace lapse::analysis {

/// In a basis of the plane that is tangent to the shell.
using Pair = std::array<double, 2>;
using Matrix = std::array<Pair, 2>;

/// Light feels the potential W = phi + psi - B_r. Derivatives are by angle.
struct LocalMetric {
  double theta = 0;
  double phi = 0;
  double psi = 0;
  double rate = 0;  ///< of W, per conformal time
  Pair gradient{};  ///< of W
  Matrix hessian{};
  double b_radial = 0;
  Pair b{};
  Matrix b_gradient{};  ///< [i][j] is the covariant derivative of component i along j
};

/// Derivatives are taken at the pixels and kept as Cartesian components in the frame of the cone, which are smooth
/// everywhere. What is interpolated is then continuous, and as accurate as the derivatives are.
class ShellMetric {
 public:
  ShellMetric(const ConeSettings& cone, const Communicator& comm)
      : frame_(cone.direction), comm_(comm), reader_(comm) {}

  /// Replaces the shell that is held.
  void load(const MapShell& shell);
  [[nodiscard]] bool has_b() const { return !vectors_.empty(); }
  /// `axes` are orthonormal, and perpendicular to `direction`.
  [[nodiscard]] LocalMetric at(const vec3& direction, const std::array<vec3, 2>& axes) const;

 private:
  void load_b(const MapShell& shell, ShellField& potential);

  ConeFrame frame_;
  const Communicator& comm_;
  ShellReader reader_;
  Cap cap_{1, 12};
  std::vector<RingStencils> stencils_;
  std::vector<Record> scalars_;  // gradient, Hessian as xx, xy, xz, yy, yz and zz, phi, psi and rate
  std::vector<Record> vectors_;  // the gradient of each component of B's tangential part, and B
};

}  // namespace lapse::analysis
