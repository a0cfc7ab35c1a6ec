#include "common/initial/generator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "common/core/errors.hpp"
#include "common/initial/basic_generator.hpp"
#include "common/initial/placement.hpp"
#include "common/initial/response_choice.hpp"

namespace lapse {
namespace {

using Amplitudes = BasicGenerator::Amplitudes;

std::optional<Amplitudes> amplitudes_from_file(const InputFile& file, const Settings& settings,
                                               const Background& background, TableReport& report) {
  try {
    const Table table = read_table(file.path);
    if (settings.initial.matter_spectrum) return matter_amplitude(table, settings, report);
    return transfer_amplitudes(table, settings, background, report);
  } catch (const BadInput& bad) {
    report.errors.emplace_back(bad.what());
    return std::nullopt;
  }
}

std::optional<Amplitudes> amplitudes_from_class(const ClassResults* results, const Settings& settings,
                                                TableReport& report) {
  if (results == nullptr) throw std::logic_error("the basic generator has neither a table nor the results of CLASS");
  const Table later = results->table_at((1 + settings.initial_redshift) / later_by - 1);
  return transfer_amplitudes(results->table_at(settings.initial_redshift), settings, results->background(), report,
                             &later);
}

std::optional<Amplitudes> load_amplitudes(const Settings& settings, const Background& background,
                                          const ClassResults* from_class, Diagnostics& diagnostics) {
  const InitialSettings& initial = settings.initial;
  const auto& file = initial.matter_spectrum ? initial.matter_spectrum : initial.transfer_table;
  TableReport report;
  auto amplitudes = file ? amplitudes_from_file(*file, settings, background, report)
                         : amplitudes_from_class(from_class, settings, report);
  const SourceLocation location = file ? location_of(*file) : SourceLocation{"the table from CLASS", 0, {}};
  for (const auto& error : report.errors) diagnostics.error(location, error);
  for (const auto& warning : report.warnings) diagnostics.warn(location, warning);
  return amplitudes;
}

/// Thermal motion soon wipes out the pattern of a non-cold species, so its displacements are not corrected for it.
BasicGenerator::Layout load_layout(const Settings& settings, const SpeciesSettings& species, Diagnostics& diagnostics) {
  BasicGenerator::Layout layout{std::nullopt, DisplacementResponse(settings.n)};
  if (species.tiling > 0) layout.lattice = load_lattice(settings, species, diagnostics);
  if (layout.lattice && !species.non_cold) {
    layout.response = displacement_response(settings, species, *layout.lattice, diagnostics);
  }
  return layout;
}

}  // namespace

std::optional<Lattice> load_lattice(const Settings& settings, const SpeciesSettings& species,
                                    Diagnostics& diagnostics) {
  try {
    return placed_lattice(load_template(species.particle_template.path), species.tiling, settings);
  } catch (const BadInput& bad) {
    diagnostics.error(location_of(species.particle_template), bad.what());
    return std::nullopt;
  }
}

// A shell has 4 pi n^2 modes, each of which adds 2 (density / k)^2 to the three axes together.
double rms_displacement(const std::function<double(double)>& density, Index reach) {
  constexpr double pi = std::numbers::pi;
  double sum = 0;
  for (Index n = 1; n <= reach; ++n) sum += std::pow(density(2 * pi * static_cast<double>(n)), 2);
  return std::sqrt(2 * sum / (3 * pi));
}

DisplacementResponse displacement_response(const Settings& settings, const SpeciesSettings& species,
                                           const Lattice& lattice, Diagnostics& diagnostics) {
  const LiveModes live{settings.n, settings.initial.sphere};
  if (!settings.initial.correct_displacement || live.largest_square() == 0) return DisplacementResponse(settings.n);
  if (settings.mass_assignment == MassAssignment::triangular_cloud && !lattice.repeats_with_mesh()) {
    diagnostics.warn(location_of(species.particle_template),
                     "'correct displacement' would undo a response to this lattice that only CIC has; with TSC, "
                     "running as with 'no'");
    return DisplacementResponse(settings.n);
  }
  ResponseChoice choice = settings.scheme == Scheme::accurate && !lattice.repeats_with_mesh()
                              ? mean_correcting_response(lattice, live)
                              : correcting_response(lattice, live);
  if (choice.warning) diagnostics.warn(location_of(species.particle_template), *choice.warning);
  return std::move(choice.response);
}

SpeciesSet cold_species_of(const Settings& settings) {
  SpeciesSet cold = SpeciesSet::none();
  for (int s = 0; s < std::ssize(settings.species); ++s) {
    if (!settings.species[s].non_cold) cold.add(s);
  }
  return cold;
}

bool needs_initial_metric(const Settings& settings) {
  const OutputSettings& output = settings.output;
  return settings.gravity == Gravity::general_relativity || settings.linear.any() || settings.tensor_evolution ||
         !settings.extensions.empty() || needs_stress(output.snapshots) || needs_stress(output.spectra) ||
         std::ranges::any_of(output.cones, needs_stress, &ConeSettings::outputs);
}

std::unique_ptr<Generator> make_basic_generator(const Settings& settings, const Background& background,
                                                const ClassResults* from_class) {
  Diagnostics diagnostics;
  if (LiveModes{settings.n, settings.initial.sphere}.largest_square() == 0) {
    diagnostics.warn({"Ngrid", 0, {}}, "a mesh of fewer than 6 nodes a side holds no initial perturbations");
  }
  std::vector<BasicGenerator::Layout> layouts;
  for (const SpeciesSettings& species : settings.species)
    layouts.push_back(load_layout(settings, species, diagnostics));
  auto amplitudes = load_amplitudes(settings, background, from_class, diagnostics);
  if (!amplitudes || diagnostics.has_errors()) throw diagnostics.input_error();
  return std::make_unique<BasicGenerator>(settings, background, std::move(layouts), *std::move(amplitudes),
                                          diagnostics.warnings());
}

}  // namespace lapse
