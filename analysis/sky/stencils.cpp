#include "analysis/sky/stencils.hpp"

#include <gsl/gsl_linalg.h>

#include <algorithm>
#include <cmath>

namespace lapse::analysis {
namespace {

constexpr Index ring_reach = 7;  // of the search for neighbours
constexpr Index place_reach = 8;
constexpr Index inner_nodes = 25;
constexpr Index rim_nodes = 32;  // half a disc needs more to span five rings
constexpr Index highest_degree = 4;

/// x and y are stereographic, along theta and phi, in units of 1 / Nside. The Christoffel symbols of these coordinates
/// vanish at the centre, so that partial derivatives there are the covariant ones.
struct Neighbour {
  Index ring = 0;
  Index index = 0;
  double x = 0;
  double y = 0;

  [[nodiscard]] double square() const { return x * x + y * y; }
};

/// Nearest first, which is the pixel itself.
std::vector<Neighbour> neighbours_of(const Cap& cap, Index centre_ring, Index i) {
  const Index rings = std::ssize(cap.rings());
  const Frame centre = cap.rings()[centre_ring].frame(i);
  std::vector<Neighbour> found;
  for (Index r = std::max<Index>(0, centre_ring - ring_reach); r <= std::min(rings - 1, centre_ring + ring_reach);
       ++r) {
    const Ring& ring = cap.rings()[r];
    const Index width = std::min(ring.count, 2 * place_reach + 1);
    const Index first = std::lround(ring.index(cap.rings()[centre_ring].azimuth(i))) - width / 2;
    for (Index j = first; j < first + width; ++j) {
      const vec3 there = ring.frame(j).radial;
      const double cosine = dotprod(there, centre.radial);
      if (cosine < -0.3) continue;  // the projection diverges at the antipode
      const double scale = 2 * static_cast<double>(cap.nside()) / (1 + cosine);
      found.push_back(
          {r, ring.pixel(j) - ring.first, scale * dotprod(there, centre.theta), scale * dotprod(there, centre.phi)});
    }
  }
  std::ranges::sort(found, {}, &Neighbour::square);
  const bool at_rim = !cap.is_whole_sky() && centre_ring + 3 >= rings;
  // Neighbours that tie with the last stay too, so that a stencil has the symmetry of the pixels.
  const double farthest = found[std::min(at_rim ? rim_nodes : inner_nodes, std::ssize(found)) - 1].square();
  std::erase_if(found, [&](const Neighbour& one) { return one.square() > farthest * (1 + 1e-8); });
  return found;
}

Index terms_up_to(Index degree) { return (degree + 1) * (degree + 2) / 2; }

/// The spline's equations: a row for each node, then one for each of 1, x, y, xx, xy, yy, ...
std::vector<double> spline_matrix(std::span<const Neighbour> nodes, Index degree) {
  const Index count = std::ssize(nodes);
  const Index size = count + terms_up_to(degree);
  std::vector<double> matrix(size * size);
  for (Index k = 0; k < count; ++k) {
    const auto row = std::span(matrix).subspan(k * size, size);
    for (Index j = 0; j < count; ++j) {
      const double square = Neighbour{.x = nodes[k].x - nodes[j].x, .y = nodes[k].y - nodes[j].y}.square();
      row[j] = square * square * square * std::sqrt(square);
    }
    row[count] = 1;
    for (Index d = 1, term = count + 1; d <= degree; ++d) {
      for (Index j = 0; j < d; ++j, ++term) row[term] = row[term - d] * nodes[k].x;
      row[term] = row[term - d - 1] * nodes[k].y;
      ++term;
    }
    for (Index term = count; term < size; ++term) matrix[term * size + k] = row[term];
  }
  return matrix;
}

/// Each derivative of each of the spline's basis functions, at the centre.
std::array<std::vector<double>, 5> basis_derivatives(std::span<const Neighbour> nodes, Index degree) {
  const Index count = std::ssize(nodes);
  std::array<std::vector<double>, 5> sides;
  sides.fill(std::vector<double>(count + terms_up_to(degree)));
  for (Index k = 0; k < count; ++k) {
    const auto& [ring, index, x, y] = nodes[k];
    const double r3 = nodes[k].square() * std::sqrt(nodes[k].square());
    const double r5 = r3 * nodes[k].square();
    const std::array values{-7 * r5 * x, -7 * r5 * y, 7 * r5 + 35 * r3 * x * x, 35 * r3 * x * y,
                            7 * r5 + 35 * r3 * y * y};
    for (int d = 0; d < 5; ++d) sides[d][k] = values[d];
  }
  constexpr std::array of_own_term{1.0, 1.0, 2.0, 1.0, 2.0};
  for (Index d = 0; d < std::min<Index>(5, terms_up_to(degree) - 1); ++d) sides[d][count + 1 + d] = of_own_term[d];
  return sides;
}

/// For each derivative a weight for each node, followed by numbers of no use.
std::array<std::vector<double>, 5> spline_weights(std::span<const Neighbour> nodes, Index rings) {
  // The innermost shells of a narrow cone have too few pixels for the full polynomial.
  Index degree = std::min(highest_degree, rings);
  while (4 * terms_up_to(degree) > 3 * std::ssize(nodes)) --degree;

  auto matrix = spline_matrix(nodes, degree);
  auto sides = basis_derivatives(nodes, degree);
  // A single ring says nothing of the curvature.
  if (degree < 2) std::fill(sides.begin() + 2, sides.end(), std::vector<double>(sides[0].size()));
  const std::size_t size = sides[0].size();
  std::vector<std::size_t> order(size);
  gsl_permutation permutation{size, order.data()};
  auto factors = gsl_matrix_view_array(matrix.data(), size, size);
  int sign = 0;
  gsl_linalg_LU_decomp(&factors.matrix, &permutation, &sign);
  for (auto& side : sides) {
    auto view = gsl_vector_view_array(side.data(), size);
    if (gsl_linalg_LU_svx(&factors.matrix, &permutation, &view.vector) != 0) {
      throw std::logic_error("the pixels of a shell determine no spline");
    }
  }
  return sides;
}

}  // namespace

RingStencils::RingStencils(const Cap& cap, Index ring)
    : ring_(ring), all_alike_(ring - ring_reach >= cap.nside() - 1 && ring + ring_reach < 3 * cap.nside()) {
  const auto nside = static_cast<double>(cap.nside());
  stencils_.resize(all_alike_ ? 1 : cap.rings()[ring].count / 4);
  for (Index i = 0; i < std::ssize(stencils_); ++i) {
    const auto nodes = neighbours_of(cap, ring, i);
    const auto weights = spline_weights(nodes, std::ssize(cap.rings()));
    // The pixel itself drops out of the differences that apply() takes.
    stencils_[i].reserve(nodes.size() - 1);
    for (std::size_t k = 1; k < nodes.size(); ++k) {
      Node node{static_cast<std::int32_t>(nodes[k].ring), static_cast<std::int32_t>(nodes[k].index)};
      for (int d = 0; d < 5; ++d) node.weights[d] = static_cast<float>(weights[d][k] * (d < 2 ? nside : nside * nside));
      stencils_[i].push_back(node);
    }
  }
}

Derivatives RingStencils::apply(const Cap& cap, std::span<const double> map, Index i) const {
  const auto& rings = cap.rings();
  const Index turns = i / std::ssize(stencils_);
  const double centre = map[rings[ring_].first + i];
  Derivatives sum;
  for (const Node& node : stencils_[i % std::ssize(stencils_)]) {
    const Ring& ring = rings[node.ring];
    const double difference = map[ring.pixel(node.index + (all_alike_ ? turns : turns * (ring.count / 4)))] - centre;
    sum.t += node.weights[0] * difference;
    sum.p += node.weights[1] * difference;
    sum.tt += node.weights[2] * difference;
    sum.tp += node.weights[3] * difference;
    sum.pp += node.weights[4] * difference;
  }
  return sum;
}

}  // namespace lapse::analysis
