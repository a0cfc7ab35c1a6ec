// Handles on a distributed transform in progress. The modes lie wherever the engine keeps them, so each stage can only
// be reached from the one before: fft_forward, then measure; or fft_forward, apply_in_k_space and fft_backward.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

#include "common/core/types.hpp"

namespace lapse::solver {

/// The stencils of a transform that has none.
inline constexpr auto no_stencils = [](Index /*i*/, const auto& /*apply*/) { return 0.0; };

/// Numbers an engine's transforms. Starting one discards the modes of the one before, whose handles go stale.
class TransformCounter {
 public:
  Index start() { return ++current_; }
  [[nodiscard]] bool is_current(Index number) const { return number == current_; }
  /// The forward modes can be used once.
  Index advance([[maybe_unused]] Index number) {
    assert(is_current(number));
    return start();
  }

 private:
  Index current_ = 0;
};

/// Meshes on their way to Fourier space. They hold nothing usable from now on.
template <class Mesh>
struct [[nodiscard]] ForwardModes {
  Index number = 0;
  std::vector<const Mesh*> meshes;
  std::vector<double> means;  ///< over the box, of what each mesh's stencil returned
};

/// Results in Fourier space, each bound for one mesh.
template <class Mesh>
struct BackwardModes {
  Index number = 0;
  std::vector<const Mesh*> meshes;  ///< by component; null for one that was dropped

  [[nodiscard]] int component_of(const Mesh* mesh) const {
    const auto found = std::find(meshes.begin(), meshes.end(), mesh);
    assert(found != meshes.end());
    return static_cast<int>(found - meshes.begin());
  }
};

}  // namespace lapse::solver
