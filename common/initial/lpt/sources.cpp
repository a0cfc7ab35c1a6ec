#include "common/initial/lpt/sources.hpp"

#include <array>
#include <numbers>
#include <utility>

#include "common/initial/lpt/slab_transform.hpp"

namespace lapse::lpt {
namespace {

enum Component { xx, xy, xz, yy, yz, zz, components };

/// A product of `factors` fields reaches factors * reach, and the grid shifts modes by its side. FFTW is fastest on
/// even lengths with small prime factors.
Index unaliased_side(const Band& band, int factors) {
  for (Index half = (factors + 1) * band.reach / 2 + 1;; ++half) {
    Index rest = half;
    for (const Index prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return 2 * half;
  }
}

/// A potential and its first two derivatives along z, from which each plane can find all six second derivatives.
using Hessian = std::array<Sheets, 3>;

Hessian hessian_of(const Spectrum& laplacian, SlabTransform& transform) {
  Hessian hessian;
  for (int order = 0; order < 3; ++order) {
    hessian[order] = transform.to_planes([&](Index ny, Index nz, std::span<Complex> row) {
      laplacian(ny, nz, row);
      const Complex factor = derivative_factor(nz, order);
      for (Index nx = 0; nx < std::ssize(row); ++nx) row[nx] *= factor * inverse_laplacian(nx, ny, nz);
    });
  }
  return hessian;
}

/// The spectra of `formula`, which gets the second derivatives of the potential of each Laplacian at one point.
template <std::size_t Potentials, class Formula>
std::vector<Spectrum> products(const Band& band, int factors, const std::array<const Spectrum*, Potentials>& laplacians,
                               const Formula& formula) {
  using Point = std::array<Symmetric, Potentials>;
  constexpr std::size_t results = std::tuple_size_v<std::invoke_result_t<Formula, Point>>;
  const Index side = unaliased_side(band, factors);
  SlabTransform transform(band, side);

  std::array<Hessian, Potentials> hessians;
  std::vector<SlabTransform::Derivative> inputs;
  for (std::size_t i = 0; i < Potentials; ++i) {
    const auto& [f, f_z, f_zz] = hessians[i] = hessian_of(*laplacians[i], transform);
    inputs.insert(inputs.end(), {{&f, 2, 0}, {&f, 1, 1}, {&f_z, 1, 0}, {&f, 0, 2}, {&f_z, 0, 1}, {&f_zz, 0, 0}});
  }
  std::array<Sheets*, results> outputs{};
  for (std::size_t i = 0; i < results; ++i) outputs[i] = &hessians[i / 3][i % 3];

  const auto along_line = [&](Index /*y*/, std::span<std::vector<double>> lines) {
    for (Index x = 0; x < side; ++x) {
      Point point;
      for (std::size_t i = 0; i < Potentials; ++i) {
        for (std::size_t j = 0; j < components; ++j) point[i][j] = lines[i * components + j][x];
      }
      const auto values = formula(point);
      for (std::size_t i = 0; i < results; ++i) lines[i][x] = values[i];
    }
  };
  for (Index z = transform.slab_begin(); z < transform.slab_end(); ++z) {
    transform.work_in_plane(z, inputs, outputs, along_line);
  }

  for (std::size_t i = results; i < 3 * Potentials; ++i) hessians[i / 3][i % 3] = {};  // lowers the peak of memory
  std::vector<Spectrum> spectra;
  spectra.reserve(results);
  for (Sheets* planes : outputs) spectra.push_back(transform.to_spectrum(std::move(*planes)));
  return spectra;
}

/// (a_ii b_jj - a_ij b_ij) / 2
double minors(const Symmetric& a, const Symmetric& b) {
  return (a[xx] * (b[yy] + b[zz]) + a[yy] * (b[xx] + b[zz]) + a[zz] * (b[xx] + b[yy])) / 2 -
         (a[xy] * b[xy] + a[xz] * b[xz] + a[yz] * b[yz]);
}

double determinant(const Symmetric& a) {
  return a[xx] * (a[yy] * a[zz] - a[yz] * a[yz]) - a[xy] * (a[xy] * a[zz] - a[yz] * a[xz]) +
         a[xz] * (a[xy] * a[yz] - a[yy] * a[xz]);
}

/// The sum over l of the cross products of columns l.
Triple cross(const Symmetric& a, const Symmetric& b) {
  const auto columns = [](const Symmetric& m) {
    return std::array<Triple, 3>{{{m[xx], m[xy], m[xz]}, {m[xy], m[yy], m[yz]}, {m[xz], m[yz], m[zz]}}};
  };
  const auto u = columns(a);
  const auto v = columns(b);
  const auto component = [&](int j, int k) {
    return u[0][j] * v[0][k] - u[0][k] * v[0][j] + u[1][j] * v[1][k] - u[1][k] * v[1][j] + u[2][j] * v[2][k] -
           u[2][k] * v[2][j];
  };
  return {component(1, 2), component(2, 0), component(0, 1)};
}

}  // namespace

double inverse_laplacian(Index nx, Index ny, Index nz) {
  const auto square = static_cast<double>(nx * nx + ny * ny + nz * nz);
  return square == 0 ? 0 : -1 / (4 * std::numbers::pi * std::numbers::pi * square);
}

Spectrum second_order_source(const Band& band, const Spectrum& delta) {
  const auto formula = [](const std::array<Symmetric, 1>& phi) { return std::array{minors(phi[0], phi[0])}; };
  return std::move(products(band, 2, std::array{&delta}, formula).front());
}

std::vector<Spectrum> third_order_sources(const Band& band, const Spectrum& delta, const Spectrum& second) {
  return products(band, 3, std::array{&delta, &second}, [](const std::array<Symmetric, 2>& phi) {
    const Triple curl = cross(phi[1], phi[0]);
    return std::array{curl[0], curl[1], curl[2], determinant(phi[0]), minors(phi[0], phi[1])};
  });
}

}  // namespace lapse::lpt
