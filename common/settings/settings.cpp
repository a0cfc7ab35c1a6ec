#include "common/settings/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/core/errors.hpp"
#include "common/settings/assignments.hpp"
#include "common/settings/cones.hpp"
#include "common/settings/densities.hpp"
#include "common/settings/expansion.hpp"
#include "common/settings/extensions.hpp"
#include "common/settings/input_paths.hpp"
#include "common/settings/restart.hpp"
#include "common/settings/species.hpp"

namespace lapse {
namespace {

void read_values(const std::vector<Assignment>& assignments, ParseState& state) {
  for (const auto& [key, value] : assignments) state.given.emplace(key->name, value);
  for (const auto& [key, value] : assignments) {
    try {
      key->read(value, state);
      state.settings.used_lines.push_back(fmt::format("{} = {}", value.location().key, value.as_written()));
    } catch (const BadInput& bad) {
      state.diagnostics.error(value.location(), bad.what());
      state.failed.emplace(key->name);
    }
  }
}

void check_required(ParseState& state) {
  for (const std::string_view key : {"boxsize", "Ngrid", "initial redshift"}) {
    if (!state.has(key)) state.diagnostics.error(state.location(key), "is missing");
  }
}

void resolve_defaults(ParseState& state) {
  Settings& settings = state.settings;
  if (!state.has("relaxation redshift")) settings.relaxation_redshift = settings.initial_redshift;
  if (!state.has("move limit")) settings.move_limit = static_cast<double>(settings.n);
  if (!state.has("hibernation path")) settings.checkpoints.path = settings.output.path;
  InitialSettings& initial = settings.initial;
  const bool as_gevolution = settings.output.timing == OutputTiming::gevolution || initial.restart.cycle >= 0;
  if (as_gevolution && !settings.scheme_is_stated) settings.scheme = Scheme::gevolution;
  const bool one_spectrum = initial.generator == GeneratorKind::basic && state.has("mPk file");
  if (one_spectrum && state.has("baryon treatment") && initial.baryons != BaryonTreatment::ignore) {
    state.diagnostics.warn(state.location("baryon treatment"),
                           "becomes 'ignore': 'mPk file' has one spectrum for all matter");
  }
  if (one_spectrum) initial.baryons = BaryonTreatment::ignore;
}

void check_methods(ParseState& state) {
  const Settings& settings = state.settings;
  const bool bullfrog = state.number("BullFrog") == 1;
  if (bullfrog && !state.has("time steps"))
    state.diagnostics.error(state.location("time integrator"), "BullFrog needs 'time steps'");
  if (!bullfrog && state.has("time steps") && !state.failed.contains("time integrator")) {
    state.diagnostics.error(
        state.location("time steps"),
        "needs 'time integrator = BullFrog'; the leapfrog follows 'Courant factor' and 'time step limit'");
  }
  if (settings.initial.lpt_order > 1 && settings.initial.generator != GeneratorKind::basic) {
    state.diagnostics.error(state.location("LPT order"), "needs 'IC generator = basic'");
  }
  const OutputSettings& output = settings.output;
  const auto is_future = [](double redshift) { return redshift < 0; };
  if (settings.linear.any() && (std::ranges::any_of(output.snapshot_redshifts, is_future) ||
                                std::ranges::any_of(output.spectrum_redshifts, is_future) ||
                                std::ranges::any_of(output.cones, is_future, &ConeSettings::redshift))) {
    state.diagnostics.error(state.location(settings.linear.radiation ? "radiation treatment" : "fluid treatment"),
                            "CLASS ends at z = 0, but an output has a negative redshift");
  }
  if (settings.mass_assignment == MassAssignment::triangular_cloud && settings.gradient_order == 1) {
    state.diagnostics.error(state.location("mass assignment"),
                            "TSC needs 'gradient order' 2 or 4: order 1 is the slope of the CIC interpolation");
  }
  if (settings.anisotropic_expansion && settings.gravity == Gravity::newton) {
    state.diagnostics.error(state.location("anisotropic expansion"), "needs 'gravity theory = GR'");
  }
}

void check_metric_interval(ParseState& state) {
  const Settings& settings = state.settings;
  if (settings.metric_interval <= 1) return;
  const std::string obstacle =
      settings.scheme == Scheme::gevolution ? "'scheme = gevolution'" : continuous_user_of_stress(settings);
  if (obstacle.empty()) return;
  state.diagnostics.error(state.location("metric interval"),
                          fmt::format("must be auto or 1, since {} needs the stress in every cycle", obstacle));
}

void check_downgrade(ParseState& state) {
  const Index n = state.settings.n;
  const Index factor = state.settings.output.downgrade;
  if (n > 0 && (n % factor != 0 || factor == n)) {
    state.diagnostics.error(state.location("downgrade factor"),
                            fmt::format("{} must divide Ngrid = {} and be smaller than it", factor, n));
  }
}

/// Returns whether the pair of keys asks for any file.
bool check_output_pair(ParseState& state, std::string_view kind, bool has_redshifts, bool has_outputs) {
  const std::string redshifts = fmt::format("{} redshifts", kind);
  const std::string outputs = fmt::format("{} outputs", kind);
  if (has_redshifts != has_outputs) {
    state.diagnostics.warn(
        state.location(has_redshifts ? redshifts : outputs),
        fmt::format("writes nothing, because '{}' lists nothing", has_redshifts ? outputs : redshifts));
  }
  return has_redshifts && has_outputs;
}

void check_outputs(ParseState& state) {
  const OutputSettings& output = state.settings.output;
  const bool snapshots =
      check_output_pair(state, "snapshot", !output.snapshot_redshifts.empty(), !output.snapshots.empty());
  const bool spectra = check_output_pair(state, "Pk", !output.spectrum_redshifts.empty(), !output.spectra.empty());
  if (output.spectra.contains(Output::cross) && state.settings.species.size() == 1) {
    state.diagnostics.warn(state.location("Pk outputs"), "'cross' is left out: there is only one particle species");
  }
  if (!snapshots && !spectra && output.cones.empty())
    state.diagnostics.warn(state.location(""), "asks for no snapshot and no spectrum");
}

}  // namespace

std::string continuous_user_of_stress(const Settings& settings) {
  if (settings.tensor_evolution) return "tensor evolution";
  if (settings.anisotropic_expansion) return "anisotropic expansion";
  if (settings.gravity == Gravity::newton && settings.linear.any()) return "Newton mode with linear species";
  const bool for_cone = std::ranges::any_of(settings.output.cones, needs_stress, &ConeSettings::outputs);
  return for_cone ? "a light cone of chi, B or hij" : "";
}

Settings read_settings(const std::filesystem::path& file, const std::vector<std::string>& overrides, Purpose purpose) {
  ParseState state;
  state.purpose = purpose;
  state.file = file;
  read_values(read_assignments(file, overrides, state.diagnostics), state);
  // A misspelt key is often the cause of an error. The later warnings, which compare keys, may be mere effects of one.
  const std::vector<std::string> line_warnings = state.diagnostics.warnings();
  check_required(state);
  resolve_defaults(state);
  resolve_densities(state);
  if (!state.failed.contains("IC generator")) {
    resolve_species(state);
    if (purpose == Purpose::run) resolve_input_files(state);
    resolve_switches(state);
    resolve_restart(state);
  }
  resolve_extensions(state);  // before all that needs the expansion
  resolve_cones(state);
  check_extensions(state);
  check_methods(state);
  check_metric_interval(state);
  check_downgrade(state);
  check_outputs(state);
  check_expansion(state);

  if (state.diagnostics.has_errors()) throw state.diagnostics.input_error(line_warnings);
  state.settings.warnings = state.diagnostics.warnings();
  return std::move(state.settings);
}

}  // namespace lapse
