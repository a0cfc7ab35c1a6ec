// The sources of the second- and third-order displacements. With Laplacian phi1 = delta and Laplacian phi2 = S2,
//   S2 = (phi1,ii phi1,jj - phi1,ij phi1,ij) / 2        Sa = det phi1,ij
//   Sb = (phi1,ii phi2,jj - phi1,ij phi2,ij) / 2        Sc = grad phi2,l x grad phi1,l
// Products are taken on a grid so fine that none of their modes is mistaken for one of the band.
#pragma once

#include <vector>

#include "common/initial/lpt/band.hpp"

namespace lapse::lpt {

/// S2. Collective.
Spectrum second_order_source(const Band& band, const Spectrum& delta);

/// The three components of Sc, and then Sa and Sb. Collective.
std::vector<Spectrum> third_order_sources(const Band& band, const Spectrum& delta, const Spectrum& second);

/// The factor that undoes the Laplacian, and removes the mean.
double inverse_laplacian(Index nx, Index ny, Index nz);

}  // namespace lapse::lpt
