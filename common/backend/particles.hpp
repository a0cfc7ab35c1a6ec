// Particles as they pass between a back end and the rest of lapse. Units: box side 1, c = 1.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "common/core/types.hpp"

namespace lapse {

struct Particle {
  Index id = 0;
  Triple x{};  ///< in [0, 1)
  Triple q{};  ///< canonical momentum per rest mass
};

struct SpeciesInfo {
  std::string tag;  ///< as in file names: "cdm"
  Index count = 0;  ///< may be 0
  double particle_mass = 0;
};

/// The trilinear interpolant of phi at a particle, and the gradient of that interpolant.
struct LocalPotential {
  double phi = 0;
  Triple gradient{};
};

/// The part of the box with cells in [y_begin, y_end) x [z_begin, z_end), at every x.
struct Subdomain {
  Index y_begin = 0, y_end = 0, z_begin = 0, z_end = 0;
};

/// The points x with inner <= |r| < outer and r.axis >= |r| cos_opening, where r = x - centre. It is not periodic: the
/// centre may lie outside the box.
struct ShellRegion {
  Triple centre{};
  double inner = 0;
  double outer = 0;
  Triple axis{0, 0, 1};  ///< of length 1
  double cos_opening = -1;
};

/// Hands over, in pieces and in a repeatable order, at least the particles that lie in the subdomain, each once.
/// The back end keeps those that are its own. May be called for several subdomains from many threads at once.
using ParticleSource = std::function<void(const Subdomain&, const std::function<void(std::span<const Particle>)>&)>;

/// Gives the next piece of this rank's share of a species, wherever in the box it lies, and an empty one at the end.
/// A piece lasts until the next call. It must make no collective calls; if it throws on one rank, all ranks throw.
using ParticleFeed = std::function<std::span<const Particle>()>;

using ParticleSink = std::function<void(std::span<const Particle>, std::span<const LocalPotential>)>;

/// The particles whose ID is (or, if not `multiples`, is not) a multiple of `period`. By default all.
struct Selection {
  Index period = 1;
  bool multiples = true;
  [[nodiscard]] constexpr bool contains(Index id) const { return (id % period == 0) == multiples; }
};

/// Some of a back end's species, by default all.
struct SpeciesSet {
  std::uint32_t bits = ~0U;

  static constexpr SpeciesSet none() { return {0}; }
  static constexpr SpeciesSet only(int species) { return {1U << species}; }
  constexpr void add(int species) { bits |= 1U << species; }
  [[nodiscard]] constexpr bool contains(int species) const { return (bits >> species & 1U) != 0; }
  constexpr bool operator==(const SpeciesSet&) const = default;
};

}  // namespace lapse
