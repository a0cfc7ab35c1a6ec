#include "common/run/extreme_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/output/reach.hpp"

namespace lapse {
namespace {

void warn_of_long_steps(const Plan& plan, std::vector<std::string>& warnings) {
  constexpr double longest_sound_step = 0.26;
  if (plan.settings.bullfrog_steps > 0) return;
  double longest = 0;
  for (const Cycle& cycle : plan.cycles) longest = std::max(longest, cycle.hubble * cycle.dtau);
  if (longest <= longest_sound_step) return;
  warnings.push_back(fmt::format(
      "time step limit: steps take up to {:.2g} of a Hubble time, so even the longest waves will be off by several per "
      "cent or more; set it to 0.04",
      longest));
}

void warn_of_rounding(const std::vector<StartingLattice>& lattices, Precision precision,
                      std::vector<std::string>& warnings) {
  constexpr double fewest_units = 100;
  const bool single = precision == Precision::float32;
  const double unit = single ? 0x1p-32 : 0x1p-53;  // of a stored position
  for (const StartingLattice& start : lattices) {
    if (start.displacement == 0 || start.displacement >= fewest_units * unit) continue;
    warnings.push_back(fmt::format(
        "boxsize: the first displacements are only {:.2g} times the rounding of positions in {} precision; use {}a "
        "smaller box or a larger amplitude",
        start.displacement / unit, single ? "single" : "double", single ? "'--precision double', " : ""));
    return;
  }
}

/// A start of higher order without a transfer table is in the growing mode of the run's own background.
void warn_of_radiation(const Settings& settings, std::vector<std::string>& warnings) {
  constexpr double largest_sound_ratio = 0.1;
  const InitialSettings& initial = settings.initial;
  if (initial.generator != GeneratorKind::basic || settings.linear.radiation) return;
  if (initial.lpt_order > 1 && !initial.transfer_table) return;
  const double ratio = settings.cosmology.radiation() * (1 + settings.initial_redshift) / settings.cosmology.matter();
  if (ratio <= largest_sound_ratio) return;
  warnings.push_back(fmt::format(
      "initial redshift: radiation starts with {:.2g} times the density of matter, but the run keeps it smooth, so "
      "waves will not grow as in linear theory; start at z = {:.0f} or later, or set 'radiation treatment = CLASS'",
      ratio, std::max(0.0, (1 + settings.initial_redshift) * 0.03 / ratio - 1)));
}

void warn_of_coarse_bullfrog(const Plan& plan, std::vector<std::string>& warnings) {
  constexpr double quoted_k = 0.3;  // h/Mpc, at which the manual gives the error of ten steps
  if (plan.settings.bullfrog_steps == 0) return;
  Settings settings = plan.settings;
  settings.output.full_window = true;  // the spectrum's window is the same for both integrators
  const Reach reach = expected_reach(settings, static_cast<double>(plan.generator->species().front().count),
                                     plan.cycles.back().redshift());
  if (reach.within_10_percent >= quoted_k) return;
  warnings.push_back(fmt::format(
      "time integrator: BullFrog assumes the full Newtonian force, which this mesh lacks, so P(k) will differ from the "
      "leapfrog's by 2 % or more beyond about k = {:.2g} h/Mpc; use a finer mesh, and see docs/newtonian.md",
      reach.within_10_percent));
}

}  // namespace

void warn_of_extremes(const Plan& plan, const std::vector<StartingLattice>& lattices, Precision precision,
                      std::vector<std::string>& warnings) {
  warn_of_long_steps(plan, warnings);
  warn_of_rounding(lattices, precision, warnings);
  warn_of_radiation(plan.settings, warnings);
  warn_of_coarse_bullfrog(plan, warnings);
}

}  // namespace lapse
