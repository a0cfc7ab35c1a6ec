#include "common/initial/response_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace lapse {
namespace {

/// From 0 to `last`: all, or on a large mesh an even sample with both ends. K is smooth on that scale.
std::set<Index> sample_up_to(Index last) {
  constexpr Index intervals = 24;
  std::set<Index> sample;
  for (Index i = 0; i <= intervals; ++i) sample.insert(last * i / intervals);
  return sample;
}

/// The least Re K / K0 over the live modes, or 1 if that is smaller.
double weakest_response(const DisplacementResponse& response, const DisplacementResponse& plain,
                        const LiveModes& live) {
  std::set<Index> across = sample_up_to(live.reach());
  for (const Index wave : sample_up_to(live.reach())) across.insert(-wave);
  double weakest = 1;
  for (const Index nz : across) {
    for (const Index ny : across) {
      if (live.row_end(ny, nz) == 0) continue;
      for (const Index nx : sample_up_to(live.row_end(ny, nz) - 1)) {
        if (nx != 0 || ny != 0 || nz != 0) {
          weakest = std::min(weakest, response(nx, ny, nz).real() / plain(nx, ny, nz).real());
        }
      }
    }
  }
  return weakest;
}

std::optional<std::string> short_wave_warning(const Lattice& lattice, double weakest) {
  constexpr double weak = 1e-2;
  if (weakest >= weak) return std::nullopt;
  return fmt::format(
      "with tiling factor {} and Ngrid = {}, 'correct displacement' multiplies the shortest waves by up to {:.3g}; "
      "consider 'k-domain = sphere'",
      lattice.tiling(), lattice.mesh_side(), 1 / weakest);
}

}  // namespace

ResponseChoice correcting_response(const Lattice& lattice, const LiveModes& live) {
  constexpr double zero = 1e-15;
  constexpr double unbiased = 1e-3;
  const DisplacementResponse plain(live.n);
  const DisplacementResponse response(lattice);
  const std::string subject = fmt::format("with tiling factor {} and Ngrid = {}, ", lattice.tiling(), live.n);
  const std::string asymmetry = lattice.repeats_with_mesh() ? "" : "the template breaks the mesh's symmetry, and ";

  const double weakest = weakest_response(response, plain, live);
  if (weakest <= zero) {
    return {plain, subject + asymmetry + "its kernel vanishes; running as with 'correct displacement = no'"};
  }
  const double long_wave_gain = std::abs(plain(1, 0, 0)) / std::abs(response(1, 0, 0));
  if (!asymmetry.empty() || std::abs(long_wave_gain - 1) > unbiased) {
    return {response, fmt::format("{}{}'correct displacement' multiplies the longest waves by {:.3g}; consider 'no'",
                                  subject, asymmetry, long_wave_gain)};
  }
  return {response, short_wave_warning(lattice, weakest)};
}

ResponseChoice mean_correcting_response(const Lattice& lattice, const LiveModes& live) {
  const DisplacementResponse response = DisplacementResponse::mean_over_nodes(lattice);
  return {response, short_wave_warning(lattice, weakest_response(response, DisplacementResponse(live.n), live))};
}

}  // namespace lapse
