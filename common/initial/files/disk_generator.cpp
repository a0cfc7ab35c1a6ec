// "read from disk": a fresh start from particles, or the continuation of a run of gevolution.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/initial/files/generators.hpp"
#include "common/initial/files/sampled_lattice.hpp"
#include "common/io/field_file.hpp"
#include "common/io/particle_files.hpp"

namespace lapse {
namespace {

// Relative differences between a file and the settings.
constexpr double box_tolerance = 1e-4;
constexpr double scale_factor_tolerance = 1e-3;
constexpr double rounding = 1e-5;
constexpr double density_tolerance = 1e-2;

double mismatch(double found, double expected) { return std::abs(found / expected - 1); }

void check_box(const ParticleFiles& files, const Settings& settings, const SourceLocation& location,
               Diagnostics& diagnostics) {
  const std::vector<double> sizes = files.box_sizes(settings.cosmology.h);
  const auto fits = [&](double size) { return mismatch(size, settings.box_size) <= box_tolerance; };
  if (sizes.empty() || std::ranges::any_of(sizes, fits)) return;
  const std::string stated = fmt::format("{:.7g} {}", sizes.back(), sizes.size() > 1 ? "kpc/h or Mpc/h" : "Mpc/h");
  diagnostics.error(location, fmt::format("has a box of {}, but boxsize is {:.7g} Mpc/h", stated, settings.box_size));
}

void check_redshift(const ParticleFiles& files, const Settings& settings, const SourceLocation& location,
                    Diagnostics& diagnostics) {
  const std::optional<double> a = files.header().a;
  const double apart = a ? mismatch(*a, 1 / (1 + settings.initial_redshift)) : 0;
  if (!a || apart <= rounding) return;
  const std::string text =
      fmt::format("is at z = {:.9g}, but the run starts at z = {:.9g}", 1 / *a - 1, settings.initial_redshift);
  if (apart > scale_factor_tolerance) {
    diagnostics.error(location, text);
  } else {
    diagnostics.warn(location, text);
  }
}

/// A pcls file's own mass is used. Otherwise the particles share the species' density, so a subsample will do.
double checked_mass(const ParticleFiles& files, const SpeciesSettings& species, double box_size,
                    const SourceLocation& location, Diagnostics& diagnostics) {
  const bool as_stored = files.header().system == UnitSystem::box;
  const auto count = static_cast<double>(files.count());
  const double stored = files.particle_mass(box_size);
  if (!(mismatch(stored * count, species.density) <= density_tolerance)) {
    const std::string text = fmt::format(
        "{}, but the settings give {} Omega = {:.6g}",
        stored > 0 ? fmt::format("has masses that add up to Omega = {:.6g}", stored * count) : "has no masses",
        species.tag, species.density);
    if (as_stored) {
      diagnostics.error(location, text);
    } else {
      diagnostics.warn(location, text + ", which is used");
    }
  }
  return as_stored ? stored : species.density / count;
}

/// The entries of "metric file".
struct MetricFiles {
  std::optional<InputFile> phi, chi, vector;
};

MetricFiles restart_metric(const Settings& settings, Diagnostics& diagnostics) {
  const std::vector<InputFile>& files = settings.initial.metric_files;
  const bool relativistic = settings.gravity == Gravity::general_relativity;
  const std::size_t scalars = relativistic ? 2 : 0;
  const bool needs_vector = relativistic && settings.vector_method == VectorMethod::parabolic;
  if (files.size() < scalars + (needs_vector ? 1 : 0) || files.size() > scalars + 1) {
    const std::string_view wanted = needs_vector ? "phi, chi and B" : relativistic ? "phi and chi" : "B alone";
    diagnostics.error({files.empty() ? "metric file" : files[0].origin, 0, {}},
                      fmt::format("names {} file(s), but this restart takes {}", files.size(), wanted));
    return {};
  }
  MetricFiles metric;
  if (relativistic) metric = {files[0], files[1], std::nullopt};
  if (files.size() > scalars) metric.vector = files.back();
  return metric;
}

MetricFiles fresh_metric(const Settings& settings, Diagnostics& diagnostics) {
  const std::vector<InputFile>& files = settings.initial.metric_files;
  const std::size_t used = settings.gravity == Gravity::general_relativity ? 1 : 0;
  for (std::size_t i = used; i < files.size(); ++i) {
    diagnostics.warn(location_of(files[i]), "is not read: without 'cycle', only phi is, and only in GR");
  }
  return {used > 0 && !files.empty() ? std::optional(files[0]) : std::nullopt, std::nullopt, std::nullopt};
}

class DiskGenerator final : public Generator {
 public:
  DiskGenerator(Settings settings, Background background)
      : settings_(std::move(settings)), background_(std::move(background)), a_(1 / (1 + settings_.initial_redshift)) {
    for (const SpeciesSettings& species : settings_.species) open_species(species);
    metric_ = is_restart() ? restart_metric(settings_, diagnostics_) : fresh_metric(settings_, diagnostics_);
    if (metric_.phi) check_field_file(*metric_.phi, settings_.n, 1, diagnostics_);
    if (metric_.chi) check_field_file(*metric_.chi, settings_.n, 1, diagnostics_);
    if (metric_.vector) check_field_file(*metric_.vector, settings_.n, 3, diagnostics_);
    if (diagnostics_.has_errors()) throw diagnostics_.input_error();
  }

  [[nodiscard]] std::vector<SpeciesInfo> species() const override { return species_; }
  [[nodiscard]] std::vector<std::string> warnings() const override { return diagnostics_.warnings(); }
  [[nodiscard]] std::vector<std::string> notes() const override { return notes_; }
  [[nodiscard]] std::optional<double> momentum_lag() const override { return momentum_lag_; }

  [[nodiscard]] std::vector<StartingLattice> lattices() const override {
    std::vector<StartingLattice> all;
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const auto& files = files_[s];
      if (!files || settings_.species[s].non_cold) continue;
      if (auto found = sampled_lattice(*files, species_[s].tag, settings_.n)) all.push_back(*std::move(found));
    }
    return all;
  }

  void realise(Initializer& backend) const override {
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const auto& files = files_[s];
      if (files) {
        backend.feed_species(species_[s].particle_mass, own_share(*files, backend.comm()));
      } else {
        backend.add_species(0, [](const Subdomain&, const auto&) {});
      }
    }
    if (needs_initial_metric(settings_)) set_metric(backend);
  }

 private:
  [[nodiscard]] bool is_restart() const { return settings_.initial.restart.cycle >= 0; }

  void open_species(const SpeciesSettings& species) {
    SpeciesInfo& info = species_.emplace_back(SpeciesInfo{species.tag});
    std::optional<ParticleFiles>& slot = files_.emplace_back();
    if (!species.particle_file) return;
    const ParticleFiles& files = slot.emplace(*species.particle_file);
    const SourceLocation location = location_of(*species.particle_file);
    check_box(files, settings_, location, diagnostics_);
    check_redshift(files, settings_, location, diagnostics_);
    take_momentum_lag(files.header().momentum_lag, location);
    info.count = files.count();
    info.particle_mass = checked_mass(files, species, settings_.box_size, location, diagnostics_);

    const double mass = 1e10 * critical_density * std::pow(settings_.box_size, 3) * info.particle_mass;
    notes_.push_back(fmt::format("{}: {} of {:.6e} Msun/h at z = {:.6g}, from {}", species.tag, files.description(),
                                 mass, 1 / files.header().a.value_or(a_) - 1, species.particle_file->path.string()));
  }

  /// gevolution's scheme takes a lag from `dtau` alone, as that code does, but must not add one where there is none.
  void take_momentum_lag(std::optional<double> stated, const SourceLocation& location) {
    if (!stated || (settings_.scheme == Scheme::gevolution && *stated > 0)) return;
    if (momentum_lag_.value_or(*stated) != *stated) {
      diagnostics_.error(location, "has another momentum_lag than the particle file before it");
    }
    momentum_lag_ = stated;
  }

  static ParticleFeed own_share(const ParticleFiles& files, const Communicator& comm) {
    const auto begin = [&](Index rank) {
      return rank * (files.count() / comm.size()) + std::min(rank, files.count() % comm.size());
    };
    return files.feed(begin(comm.rank()), begin(comm.rank() + 1));
  }

  void set_metric(Initializer& backend) const {
    const SpeciesSet cold = cold_species_of(settings_);
    const bool relativistic = settings_.gravity == Gravity::general_relativity;
    const double hubble = background_.hubble(a_);
    if (metric_.phi) {
      backend.load_field(MetricField::phi, read_field_file(*metric_.phi, backend));
    } else {
      const double screening = 3 * (hubble * hubble + background_.four_pi_g() * settings_.cosmology.matter() / a_);
      backend.solve_screened_phi(a_, relativistic ? screening : 0, cold);
    }
    if (metric_.vector) {
      for (const auto field : {MetricField::b_x, MetricField::b_y, MetricField::b_z}) {
        const Index axis = static_cast<Index>(field) - static_cast<Index>(MetricField::b_x);
        backend.load_field(field, read_field_file(*metric_.vector, backend, axis, a_ * a_));
      }
    } else {
      backend.solve_elliptic_b(cold);
    }
    if (metric_.chi) {
      backend.load_field(MetricField::chi, read_field_file(*metric_.chi, backend));
    } else if (relativistic && settings_.initial.restart.dtau > 0) {
      // The first cycle will advance phi, for which it needs a chi.
      backend.solve_chi(a_, cold);
    }
  }

  Settings settings_;
  Background background_;
  double a_;
  Diagnostics diagnostics_;
  std::vector<SpeciesInfo> species_;
  std::vector<std::optional<ParticleFiles>> files_;
  std::vector<std::string> notes_;
  MetricFiles metric_;
  std::optional<double> momentum_lag_;
};

}  // namespace

std::unique_ptr<Generator> make_disk_generator(const Settings& settings, const Background& background) {
  return std::make_unique<DiskGenerator>(settings, background);
}

}  // namespace lapse
