#include "common/settings/extensions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "common/core/errors.hpp"
#include "common/core/words.hpp"
#include "common/cosmology/background.hpp"
#include "common/settings/extension_background.hpp"
#include "common/settings/extension_instance.hpp"

namespace lapse {
namespace {

constexpr std::string_view list_key = "extensions";

/// Stores the value, or throws BadInput.
void assign(const ExtensionInstance::Key& key, const Value& value) {
  if (double* const* number = std::get_if<double*>(&key.value)) **number = value.real({key.low, key.high});
  if (bool* const* flag = std::get_if<bool*>(&key.value)) **flag = value.flag();
  if (std::string* const* text = std::get_if<std::string*>(&key.value)) **text = value.name();
}

bool is_listed(const Settings& settings, const std::string& name) {
  return std::ranges::any_of(settings.extensions, [&](const auto& instance) { return instance->name == name; });
}

void make_instances(ParseState& state) {
  const Value* list = state.good(list_key);
  if (list == nullptr) return;
  for (const std::string_view word : list->words()) {
    const auto offer = std::ranges::find(offers(), lower_case(word), &extension::Offer::name);
    if (offer == offers().end()) {
      std::vector<std::string> names;
      for (const ExtensionInstance& prototype : prototypes()) names.push_back(prototype.name);
      state.diagnostics.error(list->location(),
                              fmt::format("this program has no extension '{}'; it has {}", excerpt(word),
                                          names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "))));
    } else if (!is_listed(state.settings, offer->name)) {
      state.settings.extensions.push_back(std::make_shared<ExtensionInstance>(*offer));
    }
  }
}

void give_values(const ExtensionInstance& instance, ParseState& state) {
  for (const ExtensionInstance::Key& key : instance.keys) {
    if (const Value* value = state.good(key.name)) assign(key, *value);
    double* const* number = std::get_if<double*>(&key.value);
    if (number != nullptr && std::isnan(**number) && !state.has(key.name)) {
      state.diagnostics.error(state.location(key.name), "is missing");
    }
  }
}

/// Otherwise the run would go ahead without the physics that the file describes.
void refuse_unlisted(const ExtensionInstance& prototype, ParseState& state) {
  const std::string cause = fmt::format("needs '{} = {}'", list_key, prototype.name);
  for (const ExtensionInstance::Key& key : prototype.keys) {
    if (state.has(key.name)) state.diagnostics.error(state.location(key.name), cause);
  }
  const OutputSettings& output = state.settings.output;
  for (const ExtensionInstance::NamedField& field : prototype.fields) {
    const std::string text = fmt::format("'{}' {}", field.name, cause);
    if (output.extension_snapshots.contains(field.name))
      state.diagnostics.error(state.location("snapshot outputs"), text);
    if (output.extension_spectra.contains(field.name)) state.diagnostics.error(state.location("Pk outputs"), text);
  }
}

void refuse_methods(ParseState& state) {
  const Settings& settings = state.settings;
  const auto refuse = [&](std::string_view cause) { state.diagnostics.error(state.location(list_key), cause); };
  if (settings.bullfrog_steps > 0) refuse("need the leapfrog; BullFrog's steps suit the growth of cold matter alone");

  const Cosmology::Extensions& share = settings.cosmology.extensions;
  if (!share.history || (share.density == 0 && share.history(1 / (1 + settings.initial_redshift)) == 0)) return;
  const bool has_table = state.has("Tk file") || state.has("mPk file");
  if (settings.linear.any() || (settings.initial.generator == GeneratorKind::basic && !has_table)) {
    refuse("add a density that CLASS does not know of; give a 'Tk file', and treat radiation and fluid as background");
  }
  if (settings.initial.lpt_order > 1) refuse("add a density that the growth factors of 'LPT order' do not know of");
}

void warn_of_limits(ParseState& state) {
  const Settings& settings = state.settings;
  const auto warn = [&](std::string_view text) { state.diagnostics.warn(state.location(list_key), text); };
  const auto writes = [&](Output name) {
    const OutputSettings& output = settings.output;
    return output.snapshots.contains(name) || output.spectra.contains(name) ||
           std::ranges::any_of(output.cones, [&](const ConeSettings& cone) { return cone.outputs.contains(name); });
  };
  if ((writes(Output::B) && settings.vector_method == VectorMethod::parabolic) || settings.tensor_evolution) {
    warn("the parabolic B and the evolved h take their stress once a cycle, and are wrong for waves that turn in one");
  }
  const bool gadget = writes(Output::gadget2) || writes(Output::multi_gadget2) || writes(Output::gadget_hdf5);
  if (gadget && settings.scheme == Scheme::gevolution) {
    warn(
        "if they push particles, the velocities in Gadget files lack half a step of that force; 'scheme = accurate' "
        "has it");
  }
  const Cosmology& cosmology = settings.cosmology;
  if (!cosmology.extensions.history) return;
  if (cosmology.lambda() < -1e-2) warn(fmt::format("leave a negative Omega_Lambda of {:.3g}", cosmology.lambda()));
  const double a = 1 / (1 + settings.initial_redshift);
  const double share = cosmology.extensions.history(a) / Background(cosmology, settings.box_size).density(a);
  if (settings.initial.generator == GeneratorKind::basic && std::abs(share) > 0.01) {
    warn(
        fmt::format("hold {:.2g} % of the initial density, but the generator knows neither their pressure nor their "
                    "perturbations",
                    100 * share));
  }
}

}  // namespace

std::vector<Key> offered_keys() {
  std::vector<Key> keys;
  for (const ExtensionInstance& prototype : prototypes()) {
    // Reading into the prototype checks the value.
    for (const ExtensionInstance::Key& key : prototype.keys) {
      keys.push_back({key.name, [&key](const Value& value, ParseState& /*state*/) { assign(key, value); }});
    }
  }
  return keys;
}

std::optional<std::string> offered_field(std::string_view word) {
  for (const ExtensionInstance& prototype : prototypes()) {
    const auto field = std::ranges::find(prototype.fields, lower_case(word), &ExtensionInstance::NamedField::name);
    if (field != prototype.fields.end()) return field->name;
  }
  return std::nullopt;
}

void resolve_extensions(ParseState& state) {
  make_instances(state);
  for (const auto& instance : state.settings.extensions) give_values(*instance, state);
  for (const ExtensionInstance& prototype : prototypes()) {
    if (!is_listed(state.settings, prototype.name)) refuse_unlisted(prototype, state);
  }
  if (state.settings.extensions.empty()) return;
  try {
    // With a default in location of a refused value, a complaint of theirs would mislead.
    if (!state.diagnostics.has_errors()) solve_extension_background(state.settings);
  } catch (const std::exception& error) {
    state.diagnostics.error(state.location(list_key), error.what());
  }
}

void check_extensions(ParseState& state) {
  if (state.settings.extensions.empty()) return;
  refuse_methods(state);
  warn_of_limits(state);
}

}  // namespace lapse
