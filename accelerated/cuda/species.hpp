// One rank's particles of one species on the device, sorted by row and along it.
#pragma once

#include <cstdint>

#include "accelerated/cuda/mesh.hpp"
#include "accelerated/formulae/coordinate.hpp"

namespace lapse::cuda {

/// A deposit takes a row in segments of this many cells, which fit in shared memory.
constexpr Index segment_cells = 128;
/// Particles and cells of one rank are numbered in 32 bits.
constexpr Index most_items = (Index{1} << 31) - 1;

/// What kernels see of a species.
template <class Real>
struct ParticleView {
  formulae::Position<Real>* x;
  formulae::Three<Real>* q;
  Index* id;

  [[nodiscard]] constexpr formulae::StoredParticle<Real> get(Index i) const { return {x[i], q[i], id[i]}; }
  constexpr void set(Index i, const formulae::StoredParticle<Real>& particle) const {
    x[i] = particle.x;
    q[i] = particle.q;
    id[i] = particle.id;
  }
};

template <class Real>
class Species {
 public:
  /// Collective.
  Species(Context& context, double particle_mass, const ParticleSource& source);

  /// The bytes that so many particles on a rank hold at most, and the scratch that their sort needs.
  static Index held_bytes(const Context& context, Index particles);
  static Index scratch_bytes(const Context& context, Index particles);

  [[nodiscard]] double particle_mass() const { return particle_mass_; }
  /// On all ranks together.
  [[nodiscard]] Index count() const { return count_; }
  /// On this rank.
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] ParticleView<Real> view() const { return {x_.data(), q_.data(), id_.data()}; }
  /// The first particle of each segment of each row, and then size().
  [[nodiscard]] const std::uint32_t* segment_starts() const { return starts_.data(); }

  /// After a push: sends leavers to their ranks, and sorts. Collective.
  void migrate();
  /// Adds particles that lie in this rank's subdomain, from host memory. Once all have come, recount() is due.
  void append(std::span<const formulae::StoredParticle<Real>> particles);
  /// Collective.
  void recount();

 private:
  using Stored = formulae::StoredParticle<Real>;

  /// Keeps the particles, and leaves some room to spare.
  void reserve(Index capacity);
  void resize(Index capacity);
  void append(const Stored* on_device, Index count);
  /// Appends the arrivals. The leavers stay until the sort drops them; returns their number.
  Index exchange_leavers();
  void sort(Index leavers);

  Context& context_;
  double particle_mass_;
  Index count_ = 0;
  Index size_ = 0;
  DeviceArray<formulae::Position<Real>> x_;
  DeviceArray<formulae::Three<Real>> q_;
  DeviceArray<Index> id_;
  DeviceArray<std::uint32_t> starts_;
  DeviceArray<unsigned> by_rank_;
  PinnedArray<unsigned> host_by_rank_;
  PinnedArray<Stored> staging_;
};

}  // namespace lapse::cuda
