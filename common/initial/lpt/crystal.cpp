#include "common/initial/lpt/crystal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/core/errors.hpp"

namespace lapse {

Crystal::Crystal(const ParticleTemplate& points, Index tiling) : tiling_(tiling) {
  constexpr Index most_lattices = 4;
  constexpr double most_particles = 0x1p56;
  if (static_cast<double>(points.size()) * std::pow(static_cast<double>(tiling), 3) > most_particles) {
    throw BadInput(fmt::format("with tiling factor {} gives more than {:.3g} particles", tiling, most_particles));
  }
  for (Index lattices = 1; lattices <= most_lattices; ++lattices) {
    if (divide(points, lattices)) return;
  }
  throw BadInput(
      "is not a simple, body-centred or face-centred cubic crystal, and 'LPT order' above 1 finds the displacements "
      "only on those");
}

bool Crystal::divide(const ParticleTemplate& points, Index lattices) {
  cells_ = std::llround(std::cbrt(static_cast<double>(points.size()) / static_cast<double>(lattices)));
  if (lattices * cells_ * cells_ * cells_ != std::ssize(points)) return false;
  const auto cells = static_cast<double>(cells_);
  const double tolerance = 1e-6 * cells;  // template files are in single precision
  origins_.clear();
  point_at_.assign(points.size(), -1);
  for (Index point = 0; point < std::ssize(points); ++point) {
    std::array<Index, 3> cell{};
    Triple within{};
    for (int i = 0; i < 3; ++i) {
      const double whole = std::floor(points[point][i] * cells + tolerance);
      cell[i] = static_cast<Index>(whole) % cells_;
      within[i] = points[point][i] * cells - whole;
    }
    const auto is_here = [&](const Triple& origin) {
      return std::hypot(origin[0] - within[0], origin[1] - within[1], origin[2] - within[2]) < tolerance;
    };
    const Index lattice = std::ranges::find_if(origins_, is_here) - origins_.begin();
    if (lattice == lattices) return false;
    if (lattice == std::ssize(origins_)) origins_.push_back(within);
    Index& index = point_at_[site(lattice, cell[0], cell[1], cell[2])];
    if (index >= 0) return false;
    index = point;
  }
  return true;
}

Triple Crystal::origin(int lattice) const {
  Triple origin = origins_[lattice];
  for (double& coordinate : origin) coordinate /= static_cast<double>(side());
  return origin;
}

Index Crystal::id(int lattice, Index x, Index y, Index z) const {
  const Index tile = x / cells_ + tiling_ * (y / cells_ + tiling_ * (z / cells_));
  return point_at_[site(lattice, x % cells_, y % cells_, z % cells_)] + std::ssize(point_at_) * tile;
}

}  // namespace lapse
