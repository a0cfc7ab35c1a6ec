#include "common/initial/lattice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "common/core/errors.hpp"

namespace lapse {
namespace {

constexpr std::size_t piece_size = 4096;
constexpr double max_particles = 0x1p56;  // leaves room in 64 bits for their size in bytes

/// The points shifted along one axis, rounded so that sets can be compared, and sorted.
std::vector<std::array<Index, 3>> shifted_sites(const ParticleTemplate& points, int axis, double shift) {
  constexpr Index resolution = 1 << 14;
  std::vector<std::array<Index, 3>> sites;
  for (Triple point : points) {
    point[axis] += shift;
    auto& site = sites.emplace_back();
    for (int i = 0; i < 3; ++i) site[i] = std::llround(point[i] * resolution) % resolution;
  }
  std::ranges::sort(sites);
  return sites;
}

}  // namespace

Lattice::Lattice(ParticleTemplate points, Index tiling, Index n) : points_(std::move(points)), tiling_(tiling), n_(n) {
  const double total = static_cast<double>(points_.size()) * std::pow(static_cast<double>(tiling), 3);
  if (total > max_particles) {
    throw BadInput(fmt::format("with tiling factor {} gives {:.3g} particles, above the limit of {:.3g}", tiling, total,
                               max_particles));
  }
}

bool Lattice::repeats_with_mesh() const {
  const double cell = static_cast<double>(tiling_ % n_) / static_cast<double>(n_);  // in tiles, less whole ones
  const auto sites = shifted_sites(points_, 0, 0);
  return std::ranges::all_of(std::array{0, 1, 2},
                             [&](int axis) { return shifted_sites(points_, axis, cell) == sites; });
}

// The displacement jumps across cell faces, so a point on one must not round into the cell below.
double Lattice::coordinate(Index tile, double within_tile) const {
  const auto n = static_cast<double>(n_);
  const auto tiling = static_cast<double>(tiling_);
  const double tiles = static_cast<double>(tile) + within_tile;
  const auto cell = static_cast<double>(static_cast<Index>(tiles * n / tiling));  // exact on a face
  double x = tiles / tiling;
  while (n * x < cell) x = std::nextafter(x, 1.0);
  return x;
}

void Lattice::emit(const Subdomain& subdomain, const std::function<void(std::span<const Particle>)>& sink) const {
  if (subdomain.y_begin >= subdomain.y_end || subdomain.z_begin >= subdomain.z_end) return;
  const auto first_tile = [&](Index cell) { return cell * tiling_ / n_; };
  const auto end_tile = [&](Index cell) { return (cell * tiling_ + n_ - 1) / n_; };
  const Index per_tile = std::ssize(points_);

  std::vector<Particle> piece;
  piece.reserve(piece_size);
  const auto emit_line = [&](Index tile_y, Index tile_z, Index point) {
    const Triple& t = points_[point];
    const double y = coordinate(tile_y, t[1]);
    const double z = coordinate(tile_z, t[2]);
    for (Index tile_x = 0; tile_x < tiling_; ++tile_x) {
      if (piece.size() == piece_size) {
        sink(piece);
        piece.clear();
      }
      const Index id = point + per_tile * (tile_x + tiling_ * (tile_y + tiling_ * tile_z));
      piece.push_back({.id = id, .x = {coordinate(tile_x, t[0]), y, z}});
    }
  };
  for (Index tile_z = first_tile(subdomain.z_begin); tile_z < end_tile(subdomain.z_end); ++tile_z) {
    for (Index tile_y = first_tile(subdomain.y_begin); tile_y < end_tile(subdomain.y_end); ++tile_y) {
      for (Index point = 0; point < per_tile; ++point) emit_line(tile_y, tile_z, point);
    }
  }
  sink(piece);
}

}  // namespace lapse
