#include "common/settings/extensions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "common/core/errors.hpp"
#include "common/core/words.hpp"
#include "common/cosmology/background.hpp"
#include "common/settings/closure.hpp"
#include "common/settings/guest.hpp"

namespace lapse {
namespace {

constexpr std::string_view list_key = "extensions";

/// Stores the value, or throws BadInput.
void assign(const Guest::Key& key, const Value& value) {
  if (double* const* number = std::get_if<double*>(&key.value)) **number = value.real({key.low, key.high});
  if (bool* const* flag = std::get_if<bool*>(&key.value)) **flag = value.flag();
  if (std::string* const* text = std::get_if<std::string*>(&key.value)) **text = value.name();
}

bool is_listed(const Settings& settings, const std::string& name) {
  return std::ranges::any_of(settings.extensions, [&](const auto& guest) { return guest->name == name; });
}

void make_guests(Draft& draft) {
  const Value* list = draft.good(list_key);
  if (list == nullptr) return;
  for (const std::string_view word : list->words()) {
    const auto offer = std::ranges::find(offers(), lower_case(word), &extension::Offer::name);
    if (offer == offers().end()) {
      std::vector<std::string> names;
      for (const Guest& specimen : specimens()) names.push_back(specimen.name);
      draft.findings.error(list->place(), fmt::format("this program has no extension '{}'; it has {}", excerpt(word),
                                                      names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "))));
    } else if (!is_listed(draft.settings, offer->name)) {
      draft.settings.extensions.push_back(std::make_shared<Guest>(*offer));
    }
  }
}

void give_values(const Guest& guest, Draft& draft) {
  for (const Guest::Key& key : guest.keys) {
    if (const Value* value = draft.good(key.name)) assign(key, *value);
    double* const* number = std::get_if<double*>(&key.value);
    if (number != nullptr && std::isnan(**number) && !draft.has(key.name)) {
      draft.findings.error(draft.place(key.name), "is missing");
    }
  }
}

/// Otherwise the run would go ahead without the physics that the file describes.
void refuse_unlisted(const Guest& specimen, Draft& draft) {
  const std::string cause = fmt::format("needs '{} = {}'", list_key, specimen.name);
  for (const Guest::Key& key : specimen.keys) {
    if (draft.has(key.name)) draft.findings.error(draft.place(key.name), cause);
  }
  const OutputSettings& output = draft.settings.output;
  for (const Guest::NamedField& field : specimen.fields) {
    const std::string text = fmt::format("'{}' {}", field.name, cause);
    if (output.extension_snapshots.contains(field.name)) draft.findings.error(draft.place("snapshot outputs"), text);
    if (output.extension_spectra.contains(field.name)) draft.findings.error(draft.place("Pk outputs"), text);
  }
}

void refuse_methods(Draft& draft) {
  const Settings& settings = draft.settings;
  const auto refuse = [&](std::string_view cause) { draft.findings.error(draft.place(list_key), cause); };
  if (settings.bullfrog_steps > 0) refuse("need the leapfrog; BullFrog's steps suit the growth of cold matter alone");

  const Cosmology::Extensions& share = settings.cosmology.extensions;
  if (!share.history || (share.density == 0 && share.history(1 / (1 + settings.initial_redshift)) == 0)) return;
  const bool has_table = draft.has("Tk file") || draft.has("mPk file");
  if (settings.linear.any() || (settings.initial.generator == GeneratorKind::basic && !has_table)) {
    refuse("add a density that CLASS does not know of; give a 'Tk file', and treat radiation and fluid as background");
  }
  if (settings.initial.lpt_order > 1) refuse("add a density that the growth factors of 'LPT order' do not know of");
}

void warn_of_limits(Draft& draft) {
  const Settings& settings = draft.settings;
  const auto warn = [&](std::string_view text) { draft.findings.warn(draft.place(list_key), text); };
  const auto writes = [&](Output name) {
    const OutputSettings& output = settings.output;
    return output.snapshots.contains(name) || output.spectra.contains(name) ||
           std::ranges::any_of(output.cones, [&](const ConeSettings& cone) { return cone.outputs.contains(name); });
  };
  if ((writes(Output::B) && settings.vector_method == VectorMethod::parabolic) || settings.tensor_evolution) {
    warn("the parabolic B and the evolved h take their stress once a cycle, and are wrong for waves that turn in one");
  }
  if (writes(Output::gadget2) || writes(Output::multi_gadget2) || writes(Output::gadget_hdf5)) {
    warn("if they push particles, the velocities in Gadget files lack half a step of that force");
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
  for (const Guest& specimen : specimens()) {
    // Reading into the specimen checks the value.
    for (const Guest::Key& key : specimen.keys) {
      keys.push_back({key.name, [&key](const Value& value, Draft& /*draft*/) { assign(key, value); }});
    }
  }
  return keys;
}

std::optional<std::string> offered_field(std::string_view word) {
  for (const Guest& specimen : specimens()) {
    const auto field = std::ranges::find(specimen.fields, lower_case(word), &Guest::NamedField::name);
    if (field != specimen.fields.end()) return field->name;
  }
  return std::nullopt;
}

void resolve_extensions(Draft& draft) {
  make_guests(draft);
  for (const auto& guest : draft.settings.extensions) give_values(*guest, draft);
  for (const Guest& specimen : specimens()) {
    if (!is_listed(draft.settings, specimen.name)) refuse_unlisted(specimen, draft);
  }
  if (draft.settings.extensions.empty()) return;
  try {
    // With a default in place of a refused value, a complaint of theirs would mislead.
    if (!draft.findings.has_errors()) close_background(draft.settings);
  } catch (const std::exception& error) {
    draft.findings.error(draft.place(list_key), error.what());
  }
}

void check_extensions(Draft& draft) {
  if (draft.settings.extensions.empty()) return;
  refuse_methods(draft);
  warn_of_limits(draft);
}

}  // namespace lapse
