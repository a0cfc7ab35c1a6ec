#include "analysis/particles/particle_spectrum.hpp"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

namespace lapse::analysis {
namespace {

using Complex = std::complex<double>;
using Plan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, decltype(&fftw_destroy_plan)>;

/// The nodes that a particle reaches along one axis. With four, a nearly regular lattice errs by 0.6 % at 0.8 of the
/// Nyquist wavenumber.
constexpr int support = 5;

/// The weights of a B-spline. That it is not centred on the particle only changes the phases of the modes.
struct Spread {
  std::array<Index, support> nodes{};
  std::array<double, support> weights{1};

  /// `s` is in cells, from 0 to n + 1/2.
  Spread(double s, Index n) {
    const auto cell = static_cast<Index>(s);
    const double d = s - static_cast<double>(cell);
#pragma GCC unroll 4
    for (int degree = 1; degree < support; ++degree) {
      for (int i = degree; i >= 0; --i) {
        weights[i] = ((i > 0 ? (d + degree - i) * weights[i - 1] : 0) + (i + 1 - d) * weights[i]) * (1.0 / degree);
      }
    }
    for (int i = 0; i < support; ++i) nodes[i] = cell + i < n ? cell + i : cell + i - n;
  }
};

/// What one axis contributes to a mode with wave number w, for t = pi w / n.
struct AxisFactor {
  Complex shift;  ///< exp(i t), which takes back the half cell
  double window;  ///< sinc^support t
};

/// For w = -n/2 ... n/2.
std::vector<AxisFactor> axis_factors(Index n) {
  std::vector<AxisFactor> factors;
  for (Index wave = -(n / 2); wave <= n / 2; ++wave) {
    const double t = std::numbers::pi * static_cast<double>(wave) / static_cast<double>(n);
    factors.push_back({std::polar(1.0, t), wave == 0 ? 1 : std::pow(std::sin(t) / t, support)});
  }
  return factors;
}

/// (2 l + 1) times the Legendre polynomials of l = 0, 2 and 4.
Triple multipole_weights(double mu_squared) {
  return {1, 2.5 * (3 * mu_squared - 1), 1.125 * ((35 * mu_squared - 30) * mu_squared + 3)};
}

}  // namespace

InterlacedDensity::InterlacedDensity(Index n, const Communicator& comm) : n_(n), comm_(comm), nodes_(n * n * n) {}

// Each thread looks at all particles, and writes only to its own planes.
void InterlacedDensity::add(std::span<const Triple> positions) {
  const Index slabs = std::min<Index>(comm_.threads(), n_);
  comm_.parallel_for(slabs,
                     [&](Index slab, int) { add_to_planes(positions, slab * n_ / slabs, (slab + 1) * n_ / slabs); });
  count_ += std::ssize(positions);
}

void InterlacedDensity::add_to_planes(std::span<const Triple> positions, Index z_begin, Index z_end) {
  const auto n = static_cast<double>(n_);
  auto* const parts = reinterpret_cast<double*>(nodes_.data());
  const auto is_own = [&](Index z) { return z >= z_begin && z < z_end; };
  for (const Triple& position : positions) {
    for (const int mesh : {0, 1}) {
      const Spread z(n * position[2] + 0.5 * mesh, n_);
      if (std::ranges::none_of(z.nodes, is_own)) continue;
      const Spread y(n * position[1] + 0.5 * mesh, n_);
      const Spread x(n * position[0] + 0.5 * mesh, n_);
      for (int k = 0; k < support; ++k) {
        if (!is_own(z.nodes[k])) continue;
        for (int j = 0; j < support; ++j) {
          double* const row = parts + 2 * (z.nodes[k] * n_ + y.nodes[j]) * n_ + mesh;
          const double weight = z.weights[k] * y.weights[j];
          for (int i = 0; i < support; ++i) row[2 * x.nodes[i]] += weight * x.weights[i];
        }
      }
    }
  }
}

void InterlacedDensity::transform() {
  auto* const data = reinterpret_cast<fftw_complex*>(nodes_.data());
  const auto n = static_cast<int>(n_);
  const fftw_iodim64 along_z{n_, n_ * n_, n_ * n_};
  const fftw_iodim64 each_x{n_, 1, 1};
  const Plan plane(fftw_plan_dft_2d(n, n, data, data, FFTW_FORWARD, FFTW_ESTIMATE), fftw_destroy_plan);
  const Plan columns(fftw_plan_guru64_dft(1, &along_z, 1, &each_x, data, data, FFTW_FORWARD, FFTW_ESTIMATE),
                     fftw_destroy_plan);
  comm_.parallel_for(n_, [&](Index z, int) { fftw_execute_dft(plane.get(), data + z * n_ * n_, data + z * n_ * n_); });
  comm_.parallel_for(n_, [&](Index y, int) { fftw_execute_dft(columns.get(), data + y * n_, data + y * n_); });
}

Complex InterlacedDensity::at(Index x, Index y, Index z) const {
  const auto index = [&](Index wave) { return wave < 0 ? wave + n_ : wave; };
  return nodes_[(index(z) * n_ + index(y)) * n_ + index(x)];
}

std::vector<SpectrumBins> InterlacedDensity::multipoles(Index bins, std::optional<int> line_of_sight) && {
  transform();
  const Index reach = n_ / 2;
  const std::vector<AxisFactor> factors = axis_factors(n_);
  const std::vector<SpectrumBins> empty(line_of_sight ? 3 : 1, SpectrumBins(n_, bins));
  std::vector<std::vector<SpectrumBins>> by_thread(comm_.threads(), empty);

  comm_.parallel_for(2 * reach + 1, [&](Index plane, int thread) {
    const Index z = plane - reach;
    for (Index y = -reach; y <= reach; ++y) {
      for (Index x = 0; x * x + y * y + z * z < reach * reach; ++x) {
        const std::array mode{x, y, z};
        const auto &fx = factors[x + reach], &fy = factors[y + reach], &fz = factors[z + reach];
        // The transforms of the real and of the imaginary part, each times 2.
        const Complex first = at(x, y, z) + std::conj(at(-x, -y, -z));
        const Complex second = (at(x, y, z) - std::conj(at(-x, -y, -z))) * Complex(0, -1);
        const double power = std::norm((first + second * fx.shift * fy.shift * fz.shift) /
                                       (4 * static_cast<double>(count_) * fx.window * fy.window * fz.window));
        const auto along = static_cast<double>(mode[line_of_sight.value_or(0)]);
        const Triple weights =
            multipole_weights(along * along / static_cast<double>(std::max<Index>(1, x * x + y * y + z * z)));
        for (std::size_t l = 0; l < empty.size(); ++l)
          by_thread[thread][l].add(mode, weights[l] * power, x > 0 ? 2 : 1);
      }
    }
  });

  std::vector<SpectrumBins> total = empty;
  const auto whole_bins = static_cast<Index>(static_cast<double>(bins) / std::numbers::sqrt3);
  for (std::size_t l = 0; l < total.size(); ++l) {
    for (const auto& own : by_thread) total[l].merge(own[l]);
    std::fill(total[l].sums().begin() + whole_bins, total[l].sums().end(), BinSums{});
  }
  return total;
}

}  // namespace lapse::analysis
