#include "common/initial/placement.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace lapse {
namespace {

/// The places within a cell that the particles take along an axis, sorted. None if they are so many that they must
/// fill the cell, as those of a large glass do.
std::vector<double> places_in_cell(const Lattice& lattice, int axis) {
  constexpr Index most_places = 1 << 20;
  std::vector<double> places;
  if (std::ssize(lattice.points()) * lattice.period_in_tiles() > most_places) return places;
  for (Index tile = 0; tile < lattice.period_in_tiles(); ++tile) {
    for (const Triple& point : lattice.points()) places.push_back(std::fmod(lattice.in_cells(tile, point[axis]), 1));
  }
  std::ranges::sort(places);
  return places;
}

/// The shortest shift, in cells, that puts the faces in the middle of a widest gap between the places. It is 0 if that
/// gains little: if no gap is wide, or if the faces are at least half that far from the particles already.
double shift_off_faces(const std::vector<double>& places) {
  constexpr double least_gap = 0.1;
  constexpr double slack = 1e-4;  // templates are in single precision
  if (places.empty()) return 0;
  double widest = 0;
  double shift = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const double gap = (i + 1 < places.size() ? places[i + 1] : places.front() + 1) - places[i];
    const double middle = places[i] + gap / 2;
    const double candidate = std::floor(middle + 0.5 + slack) - middle;
    const bool as_wide = gap > widest - slack;
    if (gap > widest + slack || (as_wide && std::abs(candidate) < std::abs(shift) + slack)) {
      widest = gap;
      shift = candidate;
    }
  }
  const double clearance = std::min(places.front(), 1 - places.back());
  return widest < least_gap || clearance > widest / 4 - slack ? 0 : shift;
}

/// On a mesh twice as fine, the force of gradient order 2 is too weak at the centres of cells and too strong on the
/// nodes. A start of first order takes the centres all the same, as GR needs them and Newton mode is compared with it.
bool stops_half_way(const Lattice& lattice, const Settings& settings) {
  return settings.initial.lpt_order > 1 && settings.gradient_order == 2 && settings.n % 2 == 0 &&
         std::pow(settings.n / 2, 3) == static_cast<double>(lattice.count());
}

}  // namespace

Lattice placed_lattice(ParticleTemplate points, Index tiling, const Settings& settings) {
  Lattice given(std::move(points), tiling, settings.n);
  if (settings.scheme != Scheme::accurate) return given;
  const double cell = (stops_half_way(given, settings) ? 0.5 : 1) / given.in_cells(1, 0);  // in tiles
  Triple shift{};
  for (int axis = 0; axis < 3; ++axis) shift[axis] = cell * shift_off_faces(places_in_cell(given, axis));
  if (shift == Triple{}) return given;

  ParticleTemplate moved = given.points();
  for (Triple& point : moved) {
    for (int axis = 0; axis < 3; ++axis) point[axis] = std::fmod(point[axis] + shift[axis] + 1, 1);
  }
  return {std::move(moved), tiling, settings.n};
}

double share_near_faces(const Lattice& lattice, double distance) {
  double share = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> places = places_in_cell(lattice, axis);
    const auto near = std::ranges::count_if(places, [&](double at) { return std::min(at, 1 - at) < distance; });
    if (near > 0) share += static_cast<double>(near) / static_cast<double>(3 * places.size());
  }
  return share;
}

}  // namespace lapse
