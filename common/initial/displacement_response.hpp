// How the density on the mesh responds to a displacement potential: delta(n) = K(n) f(n).
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "common/initial/lattice.hpp"

namespace lapse {

/// A stencil over a node's 27 neighbours. Along each axis, with t = pi n_i / n, it is therefore a combination of
/// sin^2 t, cos^2 t and -i sin 2t; in that basis nothing cancels at long or at short wavelengths.
class DisplacementResponse {
 public:
  /// Minus the Laplacian of the mesh, K0 = 4 n^2 sum sin^2(pi n_i / n).
  explicit DisplacementResponse(Index n);
  /// The response of the cloud-in-cell density of a lattice, at the node in the corner of a tile.
  explicit DisplacementResponse(const Lattice& lattice);
  /// The same as a mean over all nodes, for a lattice that does not repeat with the mesh. It is K0 for long waves.
  static DisplacementResponse mean_over_nodes(const Lattice& lattice);

  /// Divides the modes n_x = nx_begin, nx_begin + 1, ... of a row by K.
  void divide(Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> row) const;
  [[nodiscard]] std::complex<double> operator()(Index nx, Index ny, Index nz) const;

 private:
  /// One axis of one particle's term, as coefficients of the three basis functions.
  struct Factor {
    Triple weight;  ///< C
    Triple slope;   ///< S
  };
  using RowCoefficients = std::array<std::complex<double>, 3>;

  static Factor factor(double distance, double side);
  void add_term(double scale, const Factor& x, const Factor& y, const Factor& z);
  [[nodiscard]] RowCoefficients row_coefficients(Index ny, Index nz) const;
  [[nodiscard]] std::complex<double> along_row(const RowCoefficients& row, Index nx) const;

  std::vector<Triple> basis_;  // sin^2 t, cos^2 t, sin 2t for n_i = 0 ... n/2
  std::array<std::array<Triple, 3>, 3> coefficients_{};
};

}  // namespace lapse
