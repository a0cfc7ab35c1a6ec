// How a solve ends. It leaves its result with ghost cells, and returns its mean, which is finite only if all of the
// result is. Work on nodes rides on the first and last passes of the transforms.
#pragma once

#include <numeric>

#include "accelerated/formulae/stencils.hpp"
#include "accelerated/solver/state.hpp"

namespace lapse::solver {

inline double total(const std::vector<double>& means) { return std::accumulate(means.begin(), means.end(), 0.0); }

/// The last passes of a transform, which add `shift` to the result.
template <Engine E>
double finish(E& engine, const BackwardModes<typename E::Mesh>& modes, const MeshListOf<E>& meshes, double shift = 0) {
  using Real = typename E::Real;
  const auto add_shift = [&](Index i, const auto& apply) {
    return apply(formulae::Affine<Real>{meshes[i]->nodes(), meshes[i]->nodes(), 1, static_cast<Real>(shift)});
  };
  return total(engine.fft_backward(modes, meshes, add_shift, meshes));
}

inline void check_finite(const char* name, double mean, MetricReport& report) {
  if (!report.non_finite && !std::isfinite(mean)) report.non_finite.emplace(name);
}

}  // namespace lapse::solver
