#include "common/initial/files/sampled_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "common/core/errors.hpp"

namespace lapse {
namespace {

/// From several places in the files, since neighbours in a file tend to move together.
std::vector<Triple> sample_positions(const ParticleFiles& files) {
  constexpr Index blocks = 13;
  constexpr Index block_size = 256;
  std::vector<Triple> sample;
  for (Index block = 0; block < blocks; ++block) {
    const Index begin = files.count() * block / blocks;
    const Index end = std::min(begin + block_size, files.count() * (block + 1) / blocks);
    if (begin == end) continue;
    const ParticleFeed feed = files.feed(begin, end);
    for (auto piece = feed(); !piece.empty(); piece = feed()) {
      for (const Particle& particle : piece) sample.push_back(particle.x);
    }
  }
  return sample;
}

/// Evenly spaced planes across one axis, in box units.
struct CrystalPlanes {
  double through_first = 0;  ///< the one that the first particle belongs to
  double variance = 0;       ///< of the particles about them
};

std::optional<CrystalPlanes> fit_planes(const std::vector<Triple>& sample, int axis, Index planes) {
  const double k = 2 * std::numbers::pi * static_cast<double>(planes);
  std::complex<double> mean;
  for (const Triple& x : sample) mean += std::polar(1 / static_cast<double>(sample.size()), k * x[axis]);
  if (!(std::abs(mean) > 0.5)) return std::nullopt;
  const auto displacement = [&](const Triple& x) { return std::arg(std::polar(1.0, k * x[axis]) / mean) / k; };
  CrystalPlanes found{sample.front()[axis] - displacement(sample.front()), 0};
  for (const Triple& x : sample) found.variance += std::pow(displacement(x), 2) / static_cast<double>(sample.size());
  return found;
}

std::optional<StartingLattice> fit_crystal(const ParticleFiles& files, ParticleTemplate basis, const std::string& tag,
                                           Index n) {
  const Index side = std::llround(std::cbrt(static_cast<double>(files.count()) / static_cast<double>(basis.size())));
  if (side < 2 || std::ssize(basis) * side * side * side != files.count()) return std::nullopt;
  const std::vector<Triple> sample = sample_positions(files);
  double variance = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto planes = fit_planes(sample, axis, basis.size() == 1 ? side : 2 * side);
    if (!planes) return std::nullopt;
    variance += planes->variance / 3;
    for (Triple& point : basis) {
      point[axis] = std::fmod(point[axis] + planes->through_first * static_cast<double>(side) + 1, 1);
    }
  }
  return StartingLattice{tag, Lattice(std::move(basis), side, n), std::sqrt(variance)};
}

}  // namespace

std::optional<StartingLattice> sampled_lattice(const ParticleFiles& files, const std::string& tag, Index n) {
  const std::vector<ParticleTemplate> bases{
      {{0, 0, 0}}, {{0, 0, 0}, {0.5, 0.5, 0.5}}, {{0, 0, 0}, {0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}}};
  try {
    for (const ParticleTemplate& basis : bases) {
      if (auto found = fit_crystal(files, basis, tag, n)) return found;
    }
  } catch (const InputError&) {
    return std::nullopt;  // the run reports a damaged particle when it reads them all
  }
  return std::nullopt;
}

}  // namespace lapse
