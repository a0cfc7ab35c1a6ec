// RELIC: moves a lattice until its density is that of a given field, and takes the momenta from a given potential.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/initial/files/generators.hpp"
#include "common/io/field_file.hpp"

namespace lapse {
namespace {

using Row = std::span<std::complex<double>>;

constexpr int corrections = 2;

Modes constant(double factor) {
  return [factor](Index /*nx_begin*/, Index /*ny*/, Index /*nz*/, Row row) { std::ranges::fill(row, factor); };
}

/// Times the cloud-in-cell window, prod sinc^2(pi n_i / n).
Modes windowed(Modes filter, Index n) {
  std::vector<double> window{1};
  for (Index wave = 1; wave <= n / 2; ++wave) {
    const double angle = std::numbers::pi * static_cast<double>(wave) / static_cast<double>(n);
    window.push_back(std::pow(std::sin(angle) / angle, 2));
  }
  return [filter = std::move(filter), window](Index nx_begin, Index ny, Index nz, Row row) {
    filter(nx_begin, ny, nz, row);
    const double across = window[std::abs(ny)] * window[std::abs(nz)];
    for (Index i = 0; i < std::ssize(row); ++i) row[i] *= across * window[nx_begin + i];
  };
}

/// factor / K. A lattice's K may vanish on the edges of the cube of modes, where dividing by it would make the
/// corrections diverge, so it counts as at least a tenth of the mesh's own.
Modes divided_by(const DisplacementResponse& response, Index n, double factor) {
  return [&response, plain = DisplacementResponse(n), factor](Index nx_begin, Index ny, Index nz, Row row) {
    constexpr double largest_gain = 10;
    std::vector<std::complex<double>> limits(row.size(), largest_gain * factor);
    plain.divide(nx_begin, ny, nz, limits);
    std::ranges::fill(row, factor);
    response.divide(nx_begin, ny, nz, row);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!(std::norm(row[i]) <= std::norm(limits[i]))) row[i] = limits[i];
    }
    if (nx_begin == 0 && ny == 0 && nz == 0 && !row.empty()) row[0] = 0;
  };
}

/// Without the modes with |n| >= `limit`.
Modes cut_off(Modes filter, double limit) {
  return [filter = std::move(filter), limit](Index nx_begin, Index ny, Index nz, Row row) {
    filter(nx_begin, ny, nz, row);
    for (Index nx = nx_begin; nx < nx_begin + std::ssize(row); ++nx) {
      if (static_cast<double>(nx * nx + ny * ny + nz * nz) >= limit * limit) row[nx - nx_begin] = 0;
    }
  };
}

bool has_empty_cells(const Lattice& lattice) {
  return static_cast<double>(lattice.count()) < std::pow(lattice.mesh_side(), 3);
}

/// Cold dark matter or baryons. Both follow the same fields.
struct ColdSpecies {
  int number;
  double density;
  Lattice lattice;
  DisplacementResponse response;
};

class RelicGenerator final : public Generator {
 public:
  RelicGenerator(const Settings& settings, std::vector<ColdSpecies> cold, std::vector<std::string> warnings)
      : settings_(settings),
        a_(1 / (1 + settings.initial_redshift)),
        relativistic_(settings.gravity == Gravity::general_relativity),
        cold_(std::move(cold)),
        warnings_(std::move(warnings)) {
    std::ranges::stable_sort(cold_, {}, &ColdSpecies::density);
  }

  [[nodiscard]] std::vector<SpeciesInfo> species() const override {
    std::vector<SpeciesInfo> all(settings_.species.size());
    for (std::size_t s = 0; s < all.size(); ++s) all[s].tag = settings_.species[s].tag;
    for (const ColdSpecies& one : cold_) {
      all[one.number].count = one.lattice.count();
      all[one.number].particle_mass = one.density / static_cast<double>(one.lattice.count());
    }
    return all;
  }

  [[nodiscard]] std::vector<std::string> warnings() const override { return warnings_; }

  [[nodiscard]] std::vector<StartingLattice> lattices() const override {
    std::vector<StartingLattice> all;
    for (const ColdSpecies& one : cold_) all.push_back({settings_.species[one.number].tag, one.lattice});
    return all;
  }

  void realise(Initializer& backend) const override {
    const InitialSettings& initial = settings_.initial;
    const Modes to_momentum = constant(-a_ / settings_.box_size);
    add_lattices(backend);
    {
      const NodeValues contrast = read_field_file(initial.density_files[0], backend);
      set_phi_and_displace(backend, contrast);
      // The energy density depends on the momenta, for which the first order is enough.
      if (relativistic_) set_momenta(backend, initial.velocity_files[0], windowed(to_momentum, settings_.n));
      for (int pass = 0; pass < corrections; ++pass) correct(backend, contrast);
    }
    set_momenta(backend, initial.velocity_files[1], to_momentum);
    if (needs_initial_metric(settings_)) {
      if (initial.metric_files.empty()) backend.solve_screened_phi(a_, 0, {});
      backend.solve_elliptic_b(cold_species_of(settings_));
    }
  }

 private:
  void add_lattices(Initializer& backend) const {
    const std::vector<SpeciesInfo> all = species();
    for (int s = 0; s < std::ssize(all); ++s) {
      const auto cold = std::ranges::find(cold_, s, &ColdSpecies::number);
      backend.add_species(all[s].particle_mass, [&](const Subdomain& subdomain, const auto& sink) {
        if (cold != cold_.end()) cold->lattice.emit(subdomain, sink);
      });
    }
  }

  /// A sparse lattice shows on the mesh as short waves, and correcting those would displace the long ones again.
  [[nodiscard]] Modes to_potential(const ColdSpecies& one, double factor) const {
    Modes filter = divided_by(one.response, settings_.n, factor);
    if (settings_.scheme != Scheme::accurate || !has_empty_cells(one.lattice)) return filter;
    return cut_off(std::move(filter), 0.499 * std::cbrt(static_cast<double>(one.lattice.count())));
  }

  /// The given fields are point values, so they get the window that a deposit would give them.
  [[nodiscard]] FilteredField smoothed(const NodeValues& values, Modes filter) const {
    return {values, windowed(std::move(filter), settings_.n)};
  }

  /// To first order, the contrast of particles per coordinate volume is delta - 3 phi.
  void set_phi_and_displace(Initializer& backend, const NodeValues& contrast) const {
    NodeValues phi;
    if (needs_initial_metric(settings_) && !settings_.initial.metric_files.empty()) {
      phi = read_field_file(settings_.initial.metric_files[0], backend);
      backend.set_phi({{smoothed(phi, constant(1))}, a_});
    }
    for (const ColdSpecies& one : cold_) {
      std::vector terms{smoothed(contrast, to_potential(one, 1))};
      if (relativistic_) terms.push_back(smoothed(phi, to_potential(one, -3)));
      backend.displace(one.number, {}, {std::move(terms), a_});
    }
  }

  /// Moves all species by the displacement of the contrast that is still missing. A species that has moved has made up
  /// its share, so the next one sees only the rest.
  void correct(Initializer& backend, const NodeValues& contrast) const {
    const double total = settings_.cosmology.cold();
    double unmoved = total;
    for (const ColdSpecies& one : cold_) {
      const FilteredField wanted = smoothed(contrast, to_potential(one, total / unmoved));
      const FilteredField present{{}, to_potential(one, -1 / unmoved)};
      backend.displace(one.number, {}, {{wanted, present}, a_});
      unmoved -= one.density;
    }
  }

  void set_momenta(Initializer& backend, const InputFile& file, const Modes& filter) const {
    const Potential potential({FilteredField{read_field_file(file, backend), filter}}, a_);
    for (const ColdSpecies& one : cold_) backend.set_momenta(one.number, {}, potential, OldMomenta::replaced);
  }

  Settings settings_;
  double a_;
  bool relativistic_;
  std::vector<ColdSpecies> cold_;  // the lightest first, so that no small rest is scaled up
  std::vector<std::string> warnings_;
};

void check_files(const std::string& key, const std::vector<InputFile>& files, std::size_t needed,
                 std::string_view meaning, Index n, Diagnostics& diagnostics) {
  if (files.size() != needed) {
    diagnostics.error({files.empty() ? key : files[0].origin, 0, {}},
                      fmt::format("RELIC needs {}, but {} given", meaning,
                                  files.size() == 1 ? "1 is" : fmt::format("{} are", files.size())));
  }
  for (const InputFile& file : files) check_field_file(file, n, 1, diagnostics);
}

}  // namespace

std::unique_ptr<Generator> make_relic_generator(const Settings& settings, const Background& /*background*/) {
  Diagnostics diagnostics;
  const InitialSettings& initial = settings.initial;
  if (settings.gravity == Gravity::general_relativity || !initial.metric_files.empty()) {
    check_files("metric file", initial.metric_files, 1, "one file, of phi", settings.n, diagnostics);
  }
  check_files("density file", initial.density_files, 1, "one file, of the density contrast", settings.n, diagnostics);
  check_files("velocity file", initial.velocity_files, 2, "two files, of the first-order and the full potential",
              settings.n, diagnostics);

  std::vector<ColdSpecies> cold;
  for (int s = 0; s < std::ssize(settings.species); ++s) {
    const SpeciesSettings& species = settings.species[s];
    if (species.tiling == 0) continue;
    if (species.non_cold) {
      diagnostics.error({"tiling factor", 0, {}},
                        fmt::format("RELIC makes no non-cold particles; give {} the factor 0", species.tag));
    } else if (auto lattice = load_lattice(settings, species, diagnostics)) {
      if (settings.scheme == Scheme::gevolution && has_empty_cells(*lattice)) {
        diagnostics.warn(
            {"tiling factor", 0, {}},
            "with fewer particles than cells, RELIC can miss the density by a large factor; set 'scheme = accurate'");
      }
      DisplacementResponse response = displacement_response(settings, species, *lattice, diagnostics);
      cold.push_back({s, species.density, *std::move(lattice), std::move(response)});
    }
  }
  if (diagnostics.has_errors()) throw diagnostics.input_error();
  return std::make_unique<RelicGenerator>(settings, std::move(cold), diagnostics.warnings());
}

}  // namespace lapse
