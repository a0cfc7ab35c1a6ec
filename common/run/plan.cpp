#include "common/run/plan.hpp"

#include <fmt/format.h>

#include <functional>
#include <utility>

#include "common/core/errors.hpp"
#include "common/initial/files/generators.hpp"
#include "common/initial/lpt/lpt_generator.hpp"
#include "common/output/snapshots.hpp"
#include "common/run/extreme_warnings.hpp"
#include "common/run/lattice_warnings.hpp"
#include "common/run/vector_warnings.hpp"
#include "common/settings/extension_instance.hpp"
#include "common/stepping/second_order.hpp"

namespace lapse {
namespace {

/// Runs every part, and then throws the InputErrors of all as one.
void collect_problems(std::initializer_list<std::function<void()>> parts) {
  std::string problems;
  for (const auto& part : parts) {
    try {
      part();
    } catch (const InputError& error) {
      problems += (problems.empty() ? "" : "\n") + std::string(error.what());
    }
  }
  if (!problems.empty()) throw InputError(problems);
}

std::string describe_gravity(const Settings& settings) {
  if (settings.gravity == Gravity::newton) return "Newton";
  return settings.vector_method == VectorMethod::parabolic ? "GR with the parabolic B" : "GR with the elliptic B";
}

std::string describe_scheme(const Settings& settings, const Background& background) {
  if (settings.scheme == Scheme::gevolution) return "gevolution, first order in the step";
  const Index interval = metric_interval(settings, background);
  if (interval == 0) return "accurate";
  return fmt::format("accurate, with metric interval {}", interval);
}

/// A redshift just above the initial one is the usual way to ask for the initial state, and draws no warning.
void warn_if_early(std::string_view key, const std::vector<double>& redshifts, const Settings& settings,
                   std::vector<std::string>& warnings) {
  const bool from_disk = settings.initial.generator == GeneratorKind::from_disk;
  if (redshifts.empty() || settings.initial.restart.cycle >= 0) return;
  if (1 + redshifts.front() <= (from_disk ? 1 : 1.01) * (1 + settings.initial_redshift)) return;
  warnings.push_back(fmt::format("{}: {:g} lies before the initial redshift {:g}, so it is {}", key, redshifts.front(),
                                 settings.initial_redshift, from_disk ? "left out" : "served from the initial state"));
}

std::unique_ptr<Generator> make_generator(const Settings& settings, const Background& background,
                                          const ClassResults* from_class) {
  if (settings.initial.generator == GeneratorKind::from_disk) return make_disk_generator(settings, background);
  if (settings.initial.generator == GeneratorKind::relic) return make_relic_generator(settings, background);
  if (settings.initial.lpt_order > 1) return make_lpt_generator(settings, background, from_class);
  return make_basic_generator(settings, background, from_class);
}

}  // namespace

Plan::Plan(Settings checked_settings, int pieces, const std::shared_ptr<const ClassResults>& from_class)
    : settings(std::move(checked_settings)),
      background(settings.linear.any() ? from_class->background() : Background(settings.cosmology, settings.box_size)) {
  class_results = from_class;
  collect_problems({
      [&] {
        generator = make_generator(settings, background, from_class.get());
        check_gadget_capacity(settings, generator->species(), pieces);
      },
      [&] {
        if (settings.linear.any()) linear.emplace(settings, from_class);
      },
      [&] {
        if (generator) settings.initial.restart.stated_lag = generator->momentum_lag();
        integrator = make_integrator(settings, background);
        cycles = make_schedule(settings, background, *integrator);
      },
  });
}

Index Plan::particles() const {
  Index count = 0;
  for (const SpeciesInfo& species : generator->species()) count += species.count;
  return count;
}

Reach Plan::reach() const {
  return expected_reach(settings, static_cast<double>(generator->species().front().count), cycles.back().redshift());
}

OutputWriters Plan::writers(int slabs) const {
  return make_writers({settings, background, cycles, generator->species(), slabs});
}

double Plan::disk_bytes(Precision precision) const {
  double bytes = 0;
  for (const auto& writer : writers(0)) bytes += writer->disk_bytes(precision);
  return bytes;
}

std::vector<std::string> Plan::warnings(Precision precision) const {
  std::vector<std::string> all = settings.warnings;
  for (std::string& warning : generator->warnings()) all.push_back(std::move(warning));
  const std::vector<StartingLattice> lattices = generator->lattices();
  warn_of_lattices(*this, lattices, all);
  warn_of_extremes(*this, lattices, precision, all);
  warn_if_early("snapshot redshifts", settings.output.snapshot_redshifts, settings, all);
  warn_if_early("Pk redshifts", settings.output.spectrum_redshifts, settings, all);
  const InitialSettings& initial = settings.initial;
  if (settings.bullfrog_steps > 0 && initial.generator == GeneratorKind::basic && settings.cosmology.radiation() > 0 &&
      (initial.lpt_order == 1 || initial.transfer_table)) {
    all.emplace_back(
        "time integrator: BullFrog assumes a start in the growing mode, which this one misses by up to a few per cent; "
        "see docs/newtonian.md");
  }
  warn_of_spurious_b(settings, generator->species(), all);
  const auto& points = settings.checkpoints.redshifts;
  Index written = 0;
  for (const Cycle& cycle : cycles) written += cycle.checkpoints.end - cycle.checkpoints.begin;
  if (written < std::ssize(points) && settings.initial.restart.cycle < 0) {
    all.push_back(fmt::format("hibernation redshifts: {} of them lie outside the run, and give no checkpoint",
                              std::ssize(points) - written));
  }
  return all;
}

std::string Plan::description() const {
  const OutputSettings& output = settings.output;
  std::string notes;
  for (const std::string& note : generator->notes())
    notes += fmt::format("{:<11}{}\n", notes.empty() ? "start" : "", note);
  for (const auto& instance : settings.extensions) {
    notes += fmt::format("extension  {}, with Omega = {:.6g} today, beside Omega_Lambda = {:.6g}\n", instance->name,
                         instance->extension->density(1), settings.cosmology.lambda());
  }
  return fmt::format("box        {:g} Mpc/h, {}^3 mesh, {} particles\n", settings.box_size, settings.n, particles()) +
         notes +
         fmt::format("gravity    {}, gradient order {} (gevolution 1.x uses order 1)\n", describe_gravity(settings),
                     settings.gradient_order) +
         fmt::format("scheme     {}\n", describe_scheme(settings, background)) +
         fmt::format("cycles     {}, from z = {:.6g} to {:.6g}, with {} output timing\n", cycles.size(),
                     cycles.front().redshift(), cycles.back().redshift(),
                     output.timing == OutputTiming::exact ? "exact" : "gevolution") +
         fmt::format("estimate   {}\n", describe_reach(reach(), cycles.back().redshift())) +
         fmt::format("output     snapshots: {}, sets of spectra: {}, light cones: {}, path: {}\n",
                     output.snapshots.empty() ? 0 : output.snapshot_redshifts.size(),
                     output.spectra.empty() ? 0 : output.spectrum_redshifts.size(), output.cones.size(),
                     output.path.empty() ? "./" : output.path);
}

}  // namespace lapse
