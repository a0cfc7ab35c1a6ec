#include "common/initial/lpt/particles.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/initial/lpt/slab_transform.hpp"
#include "common/initial/lpt/sources.hpp"

namespace lapse::lpt {
namespace {

/// sum += factor * term
void add(Index ny, Index nz, std::span<Complex> sum, double factor, const Spectrum& term) {
  std::vector<Complex> row(sum.size());
  term(ny, nz, row);
  for (std::size_t nx = 0; nx < row.size(); ++nx) sum[nx] += factor * row[nx];
}

/// The displacement and the momentum are each Laplacian^-1 (grad divergence + factor curl Sc).
struct Flow {
  std::vector<Spectrum> divergences;
  std::array<double, 2> factors{};
  std::vector<Spectrum> transverse;  ///< Sc, or nothing at second order
};

Flow find_flow(const Band& band, const Perturbation& perturbation) {
  const GrowthFactors& factors = perturbation.factors;
  const Spectrum delta(band, [&](Index ny, Index nz, std::span<Complex> row) { perturbation.density(0, ny, nz, row); });
  const Spectrum second = second_order_source(band, delta);
  std::vector<Spectrum> third;
  if (perturbation.order == 3) third = third_order_sources(band, delta, second);

  const auto add_higher_orders = [&](Index ny, Index nz, std::span<Complex> row, double Growing::*part) {
    add(ny, nz, row, factors.second.*part, second);
    if (third.empty()) return;
    add(ny, nz, row, factors.cubic.*part, third[3]);
    add(ny, nz, row, factors.mixed.*part, third[4]);
  };
  Flow flow{{}, {factors.transverse.value, factors.transverse.momentum}, {}};
  flow.divergences.emplace_back(band, [&](Index ny, Index nz, std::span<Complex> row) {
    delta(ny, nz, row);
    for (Complex& value : row) value = -value;
    add_higher_orders(ny, nz, row, &Growing::value);
  });
  flow.divergences.emplace_back(band, [&](Index ny, Index nz, std::span<Complex> row) {
    perturbation.divergence(0, ny, nz, row);
    add_higher_orders(ny, nz, row, &Growing::momentum);
  });
  while (third.size() > 3) third.pop_back();
  flow.transverse = std::move(third);
  return flow;
}

/// Component `i` of the displacement (`vector` 0) or of the momentum (1), as a function of x - origin.
ModeRows component(const Band& band, const Flow& flow, int vector, int i, const Triple& origin) {
  const auto phase = [origin](int axis, Index n) {
    return std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(n) * origin[axis]);
  };
  std::vector<Complex> phases(band.width());
  for (Index nx = 0; nx < band.width(); ++nx) phases[nx] = phase(0, nx);

  return [=, &flow](Index ny, Index nz, std::span<Complex> row) {
    std::ranges::fill(row, 0.0);
    std::vector<Complex> term(row.size());
    const auto add_derivative = [&](const Spectrum& field, int axis, double factor) {
      field(ny, nz, term);
      for (Index nx = 0; nx < std::ssize(row); ++nx) {
        row[nx] += factor * static_cast<double>(std::array{nx, ny, nz}[axis]) * term[nx];
      }
    };
    add_derivative(flow.divergences[vector], i, 1);
    if (!flow.transverse.empty()) {
      add_derivative(flow.transverse[(i + 2) % 3], (i + 1) % 3, flow.factors[vector]);
      add_derivative(flow.transverse[(i + 1) % 3], (i + 2) % 3, -flow.factors[vector]);
    }
    const Complex across = derivative_factor(1, 1) * phase(1, ny) * phase(2, nz);
    for (Index nx = 0; nx < std::ssize(row); ++nx) row[nx] *= across * phases[nx] * inverse_laplacian(nx, ny, nz);
  };
}

double wrapped(double x) {
  x -= std::floor(x);
  return x == 1 ? 0 : x;
}

class PlaneFeed {
 public:
  PlaneFeed(const Crystal& crystal, const Band& band, const Flow& flow)
      : crystal_(crystal), transform_(band, crystal.side()), z_(transform_.slab_begin()) {
    for (int lattice = 0; lattice < crystal.lattices(); ++lattice) {
      for (int field = 0; field < fields; ++field) {
        planes_.push_back(transform_.to_planes(component(band, flow, field / 3, field % 3, crystal.origin(lattice))));
      }
    }
  }

  std::span<const Particle> next() {
    if (z_ == transform_.slab_end()) return {};
    const Index side = crystal_.side();
    piece_.resize(side * side);
    std::array<SlabTransform::Derivative, fields> inputs;
    for (int field = 0; field < fields; ++field) inputs[field].planes = &planes_[lattice_ * fields + field];
    transform_.work_in_plane(z_, inputs, {}, [&](Index y, auto lines) { fill_line(y, lines); });
    lattice_ = (lattice_ + 1) % crystal_.lattices();
    if (lattice_ == 0) ++z_;
    return piece_;
  }

 private:
  static constexpr int fields = 6;

  void fill_line(Index y, std::span<const std::vector<double>> lines) {
    const Index side = crystal_.side();
    const Triple origin = crystal_.origin(lattice_);
    for (Index x = 0; x < side; ++x) {
      Particle& particle = piece_[y * side + x];
      particle.id = crystal_.id(lattice_, x, y, z_);
      const std::array site{x, y, z_};
      for (int i = 0; i < 3; ++i) {
        particle.x[i] = wrapped(origin[i] + static_cast<double>(site[i]) / static_cast<double>(side) + lines[i][x]);
        particle.q[i] = lines[3 + i][x];
      }
    }
  }

  Crystal crystal_;
  SlabTransform transform_;
  std::vector<Sheets> planes_;
  Index z_;
  int lattice_ = 0;
  std::vector<Particle> piece_;
};

}  // namespace

ParticleFeed perturbed_particles(const Crystal& crystal, const Perturbation& perturbation, const Communicator& comm,
                                 Precision precision) {
  const Band band{&comm, std::min((crystal.side() - 1) / 2, perturbation.order * perturbation.reach), precision};
  const auto feed = std::make_shared<PlaneFeed>(crystal, band, find_flow(band, perturbation));
  return [feed] { return feed->next(); };
}

}  // namespace lapse::lpt
