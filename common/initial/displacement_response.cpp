#include "common/initial/displacement_response.hpp"

#include <cmath>
#include <cstdlib>
#include <numbers>

namespace lapse {
namespace {

std::vector<Triple> tabulate_basis(Index n) {
  std::vector<Triple> basis;
  for (Index i = 0; i <= n / 2; ++i) {
    const double t = std::numbers::pi * static_cast<double>(i) / static_cast<double>(n);
    basis.push_back({std::sin(t) * std::sin(t), std::cos(t) * std::cos(t), std::sin(2 * t)});
  }
  return basis;
}

std::array<std::complex<double>, 3> signed_basis(const std::vector<Triple>& basis, Index wave) {
  const Triple& values = basis[std::abs(wave)];
  return {values[0], values[1], std::complex<double>(0, wave < 0 ? values[2] : -values[2])};
}

}  // namespace

// For a particle d cells from the node on side s = +-1, with u = 1 - d and e = exp(-2 i s t):
// C = u (u + d e), and S = 1 - e, or 2 - e - e* if the particle is so near the node that it will cross it.
DisplacementResponse::Factor DisplacementResponse::factor(double distance, double side) {
  const double u = 1 - distance;
  const bool near_node = static_cast<float>(u) > 0.9;
  return {.weight = {u * (u - distance), u, side * u * distance},
          .slope = near_node ? Triple{4, 0, 0} : Triple{2, 0, -side}};
}

void DisplacementResponse::add_term(double scale, const Factor& x, const Factor& y, const Factor& z) {
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) {
        coefficients_[i][j][k] +=
            scale * (x.slope[i] * y.weight[j] * z.weight[k] + x.weight[i] * y.slope[j] * z.weight[k] +
                     x.weight[i] * y.weight[j] * z.slope[k]);
      }
    }
  }
}

// One particle on each node responds with the plain Laplacian.
DisplacementResponse::DisplacementResponse(Index n) : basis_(tabulate_basis(n)) {
  const Factor on_node = factor(0, 1);
  add_term(static_cast<double>(n * n), on_node, on_node, on_node);
}

DisplacementResponse::DisplacementResponse(const Lattice& lattice) : basis_(tabulate_basis(lattice.mesh_side())) {
  const auto n = static_cast<double>(lattice.mesh_side());
  const double scale = std::pow(n, 5) / static_cast<double>(lattice.count());
  const auto factors_within_a_cell = [&](double t) {
    std::vector<Factor> factors;
    for (const double side : {1, -1}) {
      const double distance = (side > 0 ? t : 1 - t) * n / static_cast<double>(lattice.tiling());
      if (distance < 1) factors.push_back(factor(distance, side));
    }
    return factors;
  };
  for (const Triple& point : lattice.points()) {
    for (const Factor& x : factors_within_a_cell(point[0])) {
      for (const Factor& y : factors_within_a_cell(point[1])) {
        for (const Factor& z : factors_within_a_cell(point[2])) add_term(scale, x, y, z);
      }
    }
  }
}

// Summed over its two nodes, a particle at f within its cell has C = cos^2 t + (1 - 2f)^2 sin^2 t and S = 4 sin^2 t.
DisplacementResponse DisplacementResponse::mean_over_nodes(const Lattice& lattice) {
  const Index tiles = lattice.period_in_tiles();
  const auto mean_factor = [&](double t) {
    double sum = 0;
    for (Index tile = 0; tile < tiles; ++tile) sum += std::pow(1 - 2 * std::fmod(lattice.in_cells(tile, t), 1), 2);
    return Factor{.weight = {sum / static_cast<double>(tiles), 1, 0}, .slope = {4, 0, 0}};
  };
  DisplacementResponse response(lattice.mesh_side());
  response.coefficients_ = {};
  const double scale = std::pow(lattice.mesh_side(), 2) / static_cast<double>(lattice.points().size());
  for (const Triple& point : lattice.points()) {
    response.add_term(scale, mean_factor(point[0]), mean_factor(point[1]), mean_factor(point[2]));
  }
  return response;
}

DisplacementResponse::RowCoefficients DisplacementResponse::row_coefficients(Index ny, Index nz) const {
  const auto y = signed_basis(basis_, ny);
  const auto z = signed_basis(basis_, nz);
  RowCoefficients row{};
  for (int j = 0; j < 3; ++j) {
    for (int k = 0; k < 3; ++k) {
      const std::complex<double> product = y[j] * z[k];
      for (int i = 0; i < 3; ++i) row[i] += coefficients_[i][j][k] * product;
    }
  }
  row[2] *= std::complex<double>(0, -1);
  return row;
}

std::complex<double> DisplacementResponse::along_row(const RowCoefficients& row, Index nx) const {
  const Triple& x = basis_[nx];
  return row[0] * x[0] + row[1] * x[1] + row[2] * x[2];
}

void DisplacementResponse::divide(Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> row) const {
  const RowCoefficients coefficients = row_coefficients(ny, nz);
  for (Index i = 0; i < std::ssize(row); ++i) {
    const std::complex<double> response = along_row(coefficients, nx_begin + i);
    row[i] *= std::conj(response) * (1 / std::norm(response));  // several times faster than complex division
  }
}

std::complex<double> DisplacementResponse::operator()(Index nx, Index ny, Index nz) const {
  return along_row(row_coefficients(ny, nz), nx);
}

}  // namespace lapse
