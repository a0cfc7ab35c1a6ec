#include "common/run/extension_host.hpp"

#include <fmt/format.h>

#include <cmath>

#include "common/backend/extra_fields.hpp"
#include "common/core/errors.hpp"
#include "common/settings/extension_instance.hpp"

namespace lapse {
namespace {

/// Calls `act(instance, step)` for each extension, and charges the time to it.
template <class Act>
void with_each(const Plan& plan, Backend& backend, const Cycle& cycle, const Act& act) {
  const auto a_after = [&background = plan.background, a = cycle.a](double dtau) {
    return background.advance(background.advance(a, dtau / 2), dtau / 2);
  };
  const double dtau_old = cycle.number == plan.cycles.front().number ? 0 : cycle.dtau_old;
  for (const auto& instance : plan.settings.extensions) {
    const auto stage = backend.clock().time_whole("extension " + instance->name);
    extension::Step step(backend.extra_fields(), {cycle.a, cycle.hubble, cycle.tau, cycle.dtau, a_after, dtau_old,
                                                  cycle.second_order.has_value()});
    act(*instance, step);
  }
}

}  // namespace

void ExtensionHost::make_fields() const {
  for (const auto& instance : plan_.settings.extensions) {
    for (const auto& [name, field, is_state] : instance->fields) {
      *field = backend_.extra_fields().make(is_state ? extension_state_prefix + name : "");
    }
  }
}

void ExtensionHost::start(const Cycle& cycle) const {
  with_each(plan_, backend_, cycle, [&](ExtensionInstance& instance, extension::Step& step) {
    instance.extension->start(step);
    check(instance, cycle);
  });
}

void ExtensionHost::add_sources(const Cycle& cycle) const {
  if (plan_.settings.extensions.empty()) return;
  backend_.extra_fields().clear_sources();
  extension::Sources sources(backend_.extra_fields());
  with_each(plan_, backend_, cycle, [&](ExtensionInstance& instance, extension::Step& step) {
    instance.extension->add_sources(step, sources);
  });
}

void ExtensionHost::prepare_output(const Cycle& cycle) const {
  if (!cycle.snapshots.any() && !cycle.spectra.any() && !cycle.spectra_ahead) return;
  with_each(plan_, backend_, cycle, [&](ExtensionInstance& instance, extension::Step& step) {
    instance.extension->prepare_output(step);
    check(instance, cycle);
  });
}

void ExtensionHost::kick_by(ExtensionInstance& instance, extension::Step& step, double dtau) const {
  const std::vector<SpeciesSettings>& species = plan_.settings.species;
  for (int s = 0; s < std::ssize(species); ++s) {
    if (!has_particles(species[s], plan_.settings)) continue;
    if (const extension::Field potential = instance.extension->potential(step, species[s].tag)) {
      backend_.extra_fields().kick(s, potential, step.time().a * dtau);
    }
  }
}

void ExtensionHost::kick(const Cycle& cycle, double dtau) const {
  if (dtau == 0) return;
  with_each(plan_, backend_, cycle,
            [&](ExtensionInstance& instance, extension::Step& step) { kick_by(instance, step, dtau); });
}

void ExtensionHost::advance(const Cycle& cycle) const {
  if (cycle.dtau == 0) return;
  with_each(plan_, backend_, cycle, [&](ExtensionInstance& instance, extension::Step& step) {
    kick_by(instance, step, cycle.lag.dtau + cycle.dtau / 2);
    instance.extension->advance(step);
    check(instance, cycle);
  });
}

void ExtensionHost::check(const ExtensionInstance& instance, const Cycle& cycle) const {
  const auto require = [&](bool finite, const std::string& name) {
    if (finite) return;
    throw CollectiveError(fmt::format("cycle {} (z = {:.6g}): {} is not finite", cycle.number, cycle.redshift(), name));
  };
  for (const auto& field : instance.fields) require(backend_.extra_fields().is_finite(*field.field), field.name);
  for (const auto& number : instance.numbers) require(std::isfinite(*number.value), number.name);
}

std::map<std::string, double> ExtensionHost::numbers() const {
  std::map<std::string, double> all;
  for (const auto& instance : plan_.settings.extensions) {
    for (const auto& [name, value] : instance->numbers) all[extension_state_prefix + name] = *value;
  }
  return all;
}

void ExtensionHost::restore(const std::map<std::string, double>& numbers) const {
  for (const auto& instance : plan_.settings.extensions) {
    for (const auto& [name, value] : instance->numbers) *value = numbers.at(extension_state_prefix + name);
  }
}

int extension_meshes(const Settings& settings) {
  if (settings.extensions.empty()) return 0;
  int count = settings.vector_method == VectorMethod::elliptic ? 9 : 6;
  for (const auto& instance : settings.extensions) count += static_cast<int>(instance->fields.size());
  return count;
}

}  // namespace lapse
