#include "common/initial/lattice_force.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

namespace lapse {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
constexpr double most_terms = 5e6;

/// Along one axis, the transform of a point's weights and that of their derivative by its position.
struct CloudMode {
  std::complex<double> weight;
  std::complex<double> slope;
};

/// As means over the tiles, at the wave numbers wave + 2 pi m / period. A particle counts with the phase that the wave
/// has in its cell, since the deposit cannot tell apart the displacements within one.
std::vector<CloudMode> cloud_modes(const Lattice& lattice, double within_tile, double wave) {
  const Index period = lattice.period_in_cells();
  const Index tiles = lattice.period_in_tiles();
  std::vector<CloudMode> modes(period);
  for (Index m = 0; m < period; ++m) {
    const double k = wave + full_turn * static_cast<double>(m) / static_cast<double>(period);
    const std::complex<double> step = std::polar(1.0, -k) - 1.0;
    for (Index tile = 0; tile < tiles; ++tile) {
      const double x = lattice.in_cells(tile, within_tile);
      const std::complex<double> phase = std::polar(1 / static_cast<double>(tiles), (wave - k) * std::floor(x));
      modes[m].weight += phase * (1.0 + (x - std::floor(x)) * step);
      modes[m].slope += phase * step;
    }
  }
  return modes;
}

/// The same over all particles and in three dimensions, for a wave and a derivative along x, which runs fastest.
std::vector<CloudMode> lattice_modes(const Lattice& lattice, double wave) {
  const Index period = lattice.period_in_cells();
  std::vector<CloudMode> modes(period * period * period);
  for (const Triple& point : lattice.points()) {
    const auto along_x = cloud_modes(lattice, point[0], wave);
    const auto along_y = cloud_modes(lattice, point[1], 0);
    auto mode = modes.begin();
    for (const CloudMode& z : cloud_modes(lattice, point[2], 0)) {
      for (const CloudMode& y : along_y) {
        const std::complex<double> across = y.weight * z.weight / static_cast<double>(lattice.points().size());
        for (const CloudMode& x : along_x) {
          mode->weight += across * x.weight;
          (mode++)->slope += across * x.slope;
        }
      }
    }
  }
  return modes;
}

/// Calls visit(mode, k_x, minus the mesh's Laplacian) for all but k = 0.
void for_each_alias(const Lattice& lattice, double wave, const auto& visit) {
  const Index period = lattice.period_in_cells();
  const double spacing = full_turn / static_cast<double>(period);
  const std::vector<CloudMode> modes = lattice_modes(lattice, wave);
  for (Index i = wave == 0 ? 1 : 0; i < std::ssize(modes); ++i) {
    const std::array m{i % period, i / period % period, i / (period * period)};
    Triple k{wave, 0, 0};
    double laplacian = 0;
    for (int axis = 0; axis < 3; ++axis) {
      k[axis] += spacing * static_cast<double>(m[axis]);
      laplacian += std::pow(2 * std::sin(k[axis] / 2), 2);
    }
    visit(modes[i], k[0], laplacian);
  }
}

// A displacement exp(i wave x) deposits `slope`. Order 1 reads the potential back with that too; the others read a
// centred difference with `weight`, and also move each particle through the force of the undisturbed lattice.
LatticeForce summed_force(const Lattice& lattice, int order) {
  const auto centred_pull = [order](const CloudMode& mode, double k) {
    const double difference = std::sin(k) * (order == 4 ? (4 - std::cos(k)) / 3 : 1);
    return -difference * (mode.slope * std::conj(mode.weight)).imag();
  };
  LatticeForce force{0, 0};
  const double longest = full_turn / static_cast<double>(lattice.mesh_side());
  for_each_alias(lattice, longest, [&](const CloudMode& mode, double k, double laplacian) {
    if (laplacian > 1e-20) force.strength += (order == 1 ? std::norm(mode.slope) : centred_pull(mode, k)) / laplacian;
  });
  for_each_alias(lattice, 0, [&](const CloudMode& mode, double k, double laplacian) {
    if (order != 1) force.strength -= centred_pull(mode, k) / laplacian;
    force.self_energy += std::norm(mode.weight) / laplacian;
  });
  return force;
}

/// The transform along an axis of the particles themselves.
double own_contrast(const Lattice& lattice, int axis, Index wave) {
  if (wave % lattice.tiling() != 0) return 0;
  const Index per_tile = wave / lattice.tiling();
  std::complex<double> sum;
  for (const Triple& point : lattice.points()) {
    sum += std::polar(1.0, full_turn * static_cast<double>(per_tile) * point[axis]);
  }
  return std::abs(sum) / static_cast<double>(lattice.points().size());
}

}  // namespace

LatticeForce lattice_force(const Lattice& lattice, int gradient_order) {
  const auto period = static_cast<double>(lattice.period_in_cells());
  const double terms = period * (period * period + 30 * static_cast<double>(lattice.period_in_tiles()));
  if (terms * static_cast<double>(lattice.points().size() + 20) <= most_terms) {
    return summed_force(lattice, gradient_order);
  }
  constexpr Index widest_spacing = 48;
  const double spacing = static_cast<double>(lattice.mesh_side()) / std::cbrt(static_cast<double>(lattice.count()));
  const Index cells = std::clamp<Index>(std::llround(spacing), 1, widest_spacing);
  const double centre = 0.5 / static_cast<double>(cells);
  const Index side = std::max<Index>(lattice.mesh_side() / cells, 1);
  return summed_force(Lattice({{centre, centre, centre}}, side, side * cells), gradient_order);
}

std::optional<Beat> strongest_beat(const Lattice& lattice) {
  const Index period = lattice.period_in_cells();
  const Index tiles = lattice.period_in_tiles();
  const Index repeats = lattice.mesh_side() / period;
  const auto particles = static_cast<double>(std::ssize(lattice.points()) * tiles);
  if (particles > most_terms) return std::nullopt;
  const double resolved = 0.5001 * std::cbrt(static_cast<double>(lattice.count()));
  Beat strongest{0, 5e-6};  // one below twice this is lost among the perturbations
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> density(period);
    for (Index tile = 0; tile < tiles; ++tile) {
      for (const Triple& point : lattice.points()) {
        const double x = lattice.in_cells(tile, point[axis]);
        const auto cell = static_cast<Index>(x);
        density[cell % period] += (1 - (x - std::floor(x))) / particles;
        density[(cell + 1) % period] += (x - std::floor(x)) / particles;
      }
    }
    for (Index m = 1; 2 * m < period && static_cast<double>(m * repeats) < resolved; ++m) {
      const auto turn = std::polar(1.0, full_turn * static_cast<double>(m) / static_cast<double>(period));
      std::complex<double> sum;
      for (const double node : density) sum = sum * turn + node;
      // Of beats that are about equally strong, the longest matters.
      if (std::abs(sum) > 2 * strongest.contrast && std::abs(sum) > 3 * own_contrast(lattice, axis, m * repeats)) {
        strongest = {m * repeats, std::abs(sum)};
      }
    }
  }
  return strongest.wave > 0 ? std::optional(strongest) : std::nullopt;
}

}  // namespace lapse
