#include "validation/suite.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <chrono>

#include "common/core/errors.hpp"
#include "validation/checks.hpp"

namespace lapse::validation {
namespace {

enum class Scope {
  every_subject,
  all_but_reference,  ///< a comparison with the reference, which the reference itself could not fail
  once                ///< involves no back end
};

struct Check {
  std::string_view name;
  void (*run)(Trial&);
  Scope scope = Scope::every_subject;
};

constexpr std::array checks{
    Check{"loading", check_loading},
    Check{"non-finite", check_non_finite},
    Check{"initial-stages", check_initial_stages, Scope::all_but_reference},
    Check{"metric-stage", check_metric_stage, Scope::all_but_reference},
    Check{"move-stage", check_move_stage, Scope::all_but_reference},
    Check{"output-stage", check_output_stage, Scope::all_but_reference},
    Check{"species-stage", check_species_stage, Scope::all_but_reference},
    Check{"stress-stage", check_stress_stage, Scope::all_but_reference},
    Check{"transfer-stage", check_transfer_stage, Scope::all_but_reference},
    Check{"tsc-stage", check_tsc_stage, Scope::all_but_reference},
    Check{"whole-runs", check_whole_runs, Scope::all_but_reference},
    Check{"conservation", check_conservation},
    Check{"sources", check_sources},
    Check{"constraint", check_constraint},
    Check{"hamiltonian", check_hamiltonian},
    Check{"static-potential", check_static_potential},
    Check{"deflection", check_deflection},
    Check{"background", check_background, Scope::once},
    Check{"linear-growth", check_linear_growth},
    Check{"zeldovich", check_zeldovich},
    Check{"second-order-density", check_second_order_density},
    Check{"horizon", check_horizon},
    Check{"lambda", check_lambda},
    Check{"crossed-waves", check_crossed_waves},
    Check{"tensor-modes", check_tensor_modes},
    Check{"anisotropy", check_anisotropy},
    Check{"full-window", check_full_window},
    Check{"estimators", check_estimators},
};

std::vector<Check> select_checks(const std::vector<std::string>& names) {
  if (names.empty()) return {checks.begin(), checks.end()};
  std::vector<Check> selected;
  for (const std::string& name : names) {
    const auto* found = std::find_if(checks.begin(), checks.end(), [&](const Check& c) { return c.name == name; });
    if (found == checks.end())
      throw InputError(fmt::format("{}: no such check; there are {}", name, fmt::join(check_names(), ", ")));
    selected.push_back(*found);
  }
  return selected;
}

/// A subject, and what a back end of it says about itself.
struct Entrant {
  const Subject* subject;
  Precision precision;
  bool is_reference;
  bool runs_here;  ///< a serial back end runs on rank 0 alone
};

Entrant enter(const Subject& subject, const Communicator& comm) {
  const auto backend = subject.make({.n = 4, .four_pi_g = 1});
  return {&subject, backend->precision(), backend->name() == "reference",
          comm.rank() == 0 || backend->comm().size() > 1};
}

std::string line_for(const Measurement& m) {
  return fmt::format("  {:<4} {:<56} {:>9.3g} {} {:<7.3g}{}\n", m.holds() ? "ok" : "FAIL", m.what, m.value,
                     m.limit_is_floor ? ">=" : "<=", m.limit, m.where.empty() || m.value == 0 ? "" : " " + m.where);
}

struct Outcome {
  bool held = true;
  std::string report;
};

Outcome run_check(const Check& check, const Entrant& entrant) {
  const auto start = std::chrono::steady_clock::now();
  Trial trial(*entrant.subject, entrant.precision);
  Outcome outcome;
  try {
    check.run(trial);
  } catch (const CollectiveError& error) {
    outcome = {false, fmt::format("  FAIL {}\n", error.what())};
  }
  for (const Measurement& measurement : trial.measurements()) {
    outcome.held &= measurement.holds();
    outcome.report += line_for(measurement);
  }
  outcome.held &= !trial.measurements().empty();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  const std::string on = check.scope == Scope::once ? "" : " on " + entrant.subject->label;
  outcome.report = fmt::format("{}{} ({:.1f} s)\n{}", check.name, on, elapsed.count(), outcome.report);
  return outcome;
}

}  // namespace

std::vector<std::string> check_names() {
  std::vector<std::string> names(checks.size());
  std::ranges::transform(checks, names.begin(), &Check::name);
  return names;
}

bool run_suite(const std::vector<Subject>& subjects, const std::vector<std::string>& names, const Communicator& comm,
               std::ostream& out) {
  const std::vector<Check> selected = select_checks(names);
  std::vector<Entrant> entrants(subjects.size());
  std::ranges::transform(subjects, entrants.begin(), [&](const Subject& subject) { return enter(subject, comm); });
  const auto print = [&](const std::string& text) {
    if (comm.rank() == 0) out << text << std::flush;
  };

  Index run = 0;
  std::vector<std::string> failed;
  for (const Check& check : selected)
    for (const Entrant& entrant : entrants) {
      if (check.scope == Scope::all_but_reference && entrant.is_reference) continue;
      if (check.scope == Scope::once && &entrant != &entrants.front()) continue;
      if (!entrant.runs_here) continue;
      const Outcome outcome = run_check(check, entrant);
      print(outcome.report);
      ++run;
      if (!outcome.held) failed.push_back(fmt::format("{} on {}", check.name, entrant.subject->label));
    }

  std::array<Index, 2> verdict{comm.rank() == 0 ? run : 0, comm.rank() == 0 ? std::ssize(failed) : 0};
  comm.sum(verdict);
  if (verdict[0] == 0) throw InputError("nothing to check: a comparison with the reference needs another back end");
  print(failed.empty() ? fmt::format("{} of {} checks held\n", run, run)
                       : fmt::format("{} of {} checks FAILED: {}\n", failed.size(), run, fmt::join(failed, ", ")));
  return verdict[1] == 0;
}

}  // namespace lapse::validation
