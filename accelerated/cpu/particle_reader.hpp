// Hands a rank's particles to a sink: decoded by all threads, and delivered in their stored order.
#pragma once

#include <algorithm>
#include <vector>

#include "accelerated/cpu/mesh.hpp"
#include "accelerated/cpu/particle_list.hpp"
#include "accelerated/formulae/readings.hpp"
#include "accelerated/parallel/threads.hpp"

namespace lapse::cpu {

template <class Real>
struct ParticleReader {
  const parallel::Decomposition& decomposition;
  const MeshLayout& layout;
  const std::vector<ParticleList<Real>>& rows;
  const Mesh<Real>* phi;     ///< may be null
  const ShellRegion* shell;  ///< null for all particles

  void read(const ParticleSink& sink) const {
    std::vector<Piece> pieces(parallel::thread_count());
    for (Stretch next; next.row < std::ssize(rows);) {
      for (Piece& piece : pieces) piece.stretches = take_stretches(next);
      parallel::parallel_for_static(std::ssize(pieces), [&](Index i, int /*thread*/) { fill(pieces[i]); });
      for (const Piece& piece : pieces) {
        if (!piece.particles.empty()) sink(piece.particles, piece.potentials);
      }
    }
  }

 private:
  struct Stretch {
    Index row = 0;
    Range indices{};
  };
  struct alignas(cache_line_bytes) Piece {
    std::vector<Stretch> stretches;
    std::vector<Particle> particles;
    std::vector<LocalPotential> potentials;
  };

  /// One piece's worth from where `next` begins, which moves on.
  std::vector<Stretch> take_stretches(Stretch& next) const {
    std::vector<Stretch> stretches;
    for (Index room = Index{1} << 14; room > 0 && next.row < std::ssize(rows);) {
      const Index size = shell == nullptr || may_touch(next.row) ? rows[next.row].size : 0;
      next.indices.end = std::min(size, next.indices.begin + room);
      room -= next.indices.size();
      if (next.indices.size() > 0) stretches.push_back(next);
      next = next.indices.end < size ? Stretch{next.row, {next.indices.end, 0}} : Stretch{next.row + 1};
    }
    return stretches;
  }

  /// By the row's least and greatest distance from the shell's centre, and its greatest along the axis.
  [[nodiscard]] bool may_touch(Index row) const {
    const double cell = 1 / static_cast<double>(layout.n);
    const Index y = decomposition.y.begin + row % layout.ny;
    const Index z = decomposition.z.begin + row / layout.ny;
    const Triple middle{0.5, (static_cast<double>(y) + 0.5) * cell, (static_cast<double>(z) + 0.5) * cell};
    Triple least{};
    Triple greatest{};
    double across = 0;  // the most that y and z add to r.axis
    for (int axis = 0; axis < 3; ++axis) {
      const double reach = (axis == 0 ? 0.5 : cell / 2) + 1e-8;
      least[axis] = std::max(std::abs(middle[axis] - shell->centre[axis]) - reach, 0.0);
      greatest[axis] = std::abs(middle[axis] - shell->centre[axis]) + reach;
      if (axis > 0) across += (middle[axis] - shell->centre[axis]) * shell->axis[axis] + reach;
    }
    if (std::sqrt(formulae::square(least)) > shell->outer || std::sqrt(formulae::square(greatest)) < shell->inner)
      return false;
    if (shell->cos_opening <= 0) return true;
    // r.axis - |r| cos_opening is concave in x, and stationary where x / |r| = axis_x / cos_opening.
    const double aside = std::hypot(least[1], least[2]);
    const double slope = shell->axis[0] / shell->cos_opening;
    const double best = std::abs(slope) < 1 ? aside * slope / std::sqrt(1 - slope * slope) : slope * 1e30;
    const double x = std::clamp(best, -shell->centre[0], 1 - shell->centre[0]);
    return x * shell->axis[0] + across >= std::hypot(x, aside) * shell->cos_opening;
  }

  void fill(Piece& piece) const {
    piece.particles.clear();
    piece.potentials.clear();
    for (const auto& [row, indices] : piece.stretches) {
      const Real* nodes = phi != nullptr ? phi->row(row % layout.ny, row / layout.ny) : nullptr;
      for (Index i = indices.begin; i < indices.end; ++i) {
        const StoredParticle<Real> stored = rows[row][i];
        const Particle particle = formulae::decode(stored);
        if (shell != nullptr && !formulae::lies_in(*shell, particle.x)) continue;
        piece.particles.push_back(particle);
        if (nodes == nullptr) continue;
        const Real* corner = nodes + Coordinate<Real>::cell(stored.x[0], layout.n);
        const auto read = [&](formulae::Step step) { return corner[step.x + layout.offset(step.y, step.z)]; };
        piece.potentials.push_back(formulae::potential_at<Real>(stored.x, layout.n, read));
      }
    }
  }
};

}  // namespace lapse::cpu
