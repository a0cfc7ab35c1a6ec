// The pixels of a metric shell that lie in one rank's subdomain.
#pragma once

#include <vector>

#include "common/backend/particles.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::lightcone {

struct PixelRun {
  Index first = 0;
  Index count = 0;
};

struct OwnPixels {
  std::vector<PixelRun> runs;  ///< of RING indices, ascending
  std::vector<Triple> points;  ///< the centres of these pixels, wrapped into the box
};

/// The RING index of the first pixel of a ring. Rings count from 1, and ring 4 nside is the end of the sphere.
Index first_pixel(Index nside, Index ring);

/// For the rings [ring_begin, ring_end) of a shell about `vertex`. Each pixel belongs to exactly one of the subdomains
/// that fill a box. Arcs outside the subdomain are passed over without a look at their pixels.
void find_own_pixels(const ShellHeader& shell, const Triple& vertex, Index ring_begin, Index ring_end,
                     const Subdomain& subdomain, OwnPixels& found);

}  // namespace lapse::lightcone
