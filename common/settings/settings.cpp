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

void read_values(const std::vector<Assignment>& assignments, Draft& draft) {
  for (const auto& [key, value] : assignments) draft.given.emplace(key->name, value);
  for (const auto& [key, value] : assignments) {
    try {
      key->read(value, draft);
      draft.settings.used_lines.push_back(fmt::format("{} = {}", value.place().key, value.as_written()));
    } catch (const BadInput& bad) {
      draft.findings.error(value.place(), bad.what());
      draft.failed.emplace(key->name);
    }
  }
}

void check_required(Draft& draft) {
  for (const std::string_view key : {"boxsize", "Ngrid", "initial redshift"}) {
    if (!draft.has(key)) draft.findings.error(draft.place(key), "is missing");
  }
}

void resolve_defaults(Draft& draft) {
  Settings& settings = draft.settings;
  if (!draft.has("relaxation redshift")) settings.relaxation_redshift = settings.initial_redshift;
  if (!draft.has("move limit")) settings.move_limit = static_cast<double>(settings.n);
  if (!draft.has("hibernation path")) settings.checkpoints.path = settings.output.path;
  InitialSettings& initial = settings.initial;
  const bool one_spectrum = initial.generator == GeneratorKind::basic && draft.has("mPk file");
  if (one_spectrum && draft.has("baryon treatment") && initial.baryons != BaryonTreatment::ignore) {
    draft.findings.warn(draft.place("baryon treatment"),
                        "becomes 'ignore': 'mPk file' has one spectrum for all matter");
  }
  if (one_spectrum) initial.baryons = BaryonTreatment::ignore;
}

void check_methods(Draft& draft) {
  const Settings& settings = draft.settings;
  const bool bullfrog = draft.number("BullFrog") == 1;
  if (bullfrog && !draft.has("time steps"))
    draft.findings.error(draft.place("time integrator"), "BullFrog needs 'time steps'");
  if (!bullfrog && draft.has("time steps") && !draft.failed.contains("time integrator")) {
    draft.findings.error(
        draft.place("time steps"),
        "needs 'time integrator = BullFrog'; the leapfrog follows 'Courant factor' and 'time step limit'");
  }
  if (settings.initial.lpt_order > 1 && settings.initial.generator != GeneratorKind::basic) {
    draft.findings.error(draft.place("LPT order"), "needs 'IC generator = basic'");
  }
  const OutputSettings& output = settings.output;
  const auto is_future = [](double redshift) { return redshift < 0; };
  if (settings.linear.any() && (std::ranges::any_of(output.snapshot_redshifts, is_future) ||
                                std::ranges::any_of(output.spectrum_redshifts, is_future) ||
                                std::ranges::any_of(output.cones, is_future, &ConeSettings::redshift))) {
    draft.findings.error(draft.place(settings.linear.radiation ? "radiation treatment" : "fluid treatment"),
                         "CLASS ends at z = 0, but an output has a negative redshift");
  }
  if (settings.anisotropic_expansion && settings.gravity == Gravity::newton) {
    draft.findings.error(draft.place("anisotropic expansion"), "needs 'gravity theory = GR'");
  }
}

void check_downgrade(Draft& draft) {
  const Index n = draft.settings.n;
  const Index factor = draft.settings.output.downgrade;
  if (n > 0 && (n % factor != 0 || factor == n)) {
    draft.findings.error(draft.place("downgrade factor"),
                         fmt::format("{} must divide Ngrid = {} and be smaller than it", factor, n));
  }
}

/// Returns whether the pair of keys asks for any file.
bool check_output_pair(Draft& draft, std::string_view kind, bool has_redshifts, bool has_outputs) {
  const std::string redshifts = fmt::format("{} redshifts", kind);
  const std::string outputs = fmt::format("{} outputs", kind);
  if (has_redshifts != has_outputs) {
    draft.findings.warn(draft.place(has_redshifts ? redshifts : outputs),
                        fmt::format("writes nothing, because '{}' lists nothing", has_redshifts ? outputs : redshifts));
  }
  return has_redshifts && has_outputs;
}

void check_outputs(Draft& draft) {
  const OutputSettings& output = draft.settings.output;
  const bool snapshots =
      check_output_pair(draft, "snapshot", !output.snapshot_redshifts.empty(), !output.snapshots.empty());
  const bool spectra = check_output_pair(draft, "Pk", !output.spectrum_redshifts.empty(), !output.spectra.empty());
  if (output.spectra.contains(Output::cross) && draft.settings.species.size() == 1) {
    draft.findings.warn(draft.place("Pk outputs"), "'cross' is left out: there is only one particle species");
  }
  if (!snapshots && !spectra && output.cones.empty())
    draft.findings.warn(draft.place(""), "asks for no snapshot and no spectrum");
}

}  // namespace

Settings read_settings(const std::filesystem::path& file, const std::vector<std::string>& overrides, Purpose purpose) {
  Draft draft;
  draft.purpose = purpose;
  draft.file = file;
  read_values(read_assignments(file, overrides, draft.findings), draft);
  // A misspelt key is often the cause of an error. The later warnings, which compare keys, may be mere effects of one.
  const std::vector<std::string> line_warnings = draft.findings.warnings();
  check_required(draft);
  resolve_defaults(draft);
  resolve_densities(draft);
  if (!draft.failed.contains("IC generator")) {
    resolve_species(draft);
    if (purpose == Purpose::run) resolve_input_files(draft);
    resolve_switches(draft);
    resolve_restart(draft);
  }
  resolve_extensions(draft);  // before all that needs the expansion
  resolve_cones(draft);
  check_extensions(draft);
  check_methods(draft);
  check_downgrade(draft);
  check_outputs(draft);
  check_expansion(draft);

  if (draft.findings.has_errors()) throw draft.findings.input_error(line_warnings);
  draft.settings.warnings = draft.findings.warnings();
  return std::move(draft.settings);
}

}  // namespace lapse
