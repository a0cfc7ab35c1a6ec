#include "common/settings/output_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "common/core/words.hpp"
#include "common/settings/extensions.hpp"

namespace lapse {
namespace {

using enum OutputList;

constexpr std::array names{
    OutputName{"phi", both, Output::phi, "Scalar potential"},
    OutputName{"chi", both, Output::chi, "Difference of the two potentials"},
    OutputName{"B, Bi", both, Output::B, "Frame-dragging vector"},
    OutputName{"hij, GW", both, Output::hij, "Tensor perturbation"},
    OutputName{"psiN, psi_N, pot", both, Output::psiN, "Newtonian potential"},
    OutputName{"T00, rho", both, Output::T00, "Energy density"},
    OutputName{"rhoN, rho_N", both, Output::rhoN, "Rest-mass density"},
    OutputName{"delta, Ds, D_s", spectra, Output::delta, "Contrast of `T00`"},
    OutputName{"deltaN, delta_N", spectra, Output::deltaN, "Contrast of `rhoN`"},
    OutputName{"Tij", snapshots, Output::Tij, "Stress"},
    OutputName{"p", snapshots, Output::p, "Momentum density"},
    OutputName{"pcls, part, particles", snapshots, Output::pcls, "Particles in HDF5"},
    OutputName{"Gadget2, Gadget", snapshots, Output::gadget2, "Particles in one Gadget-2 file"},
    OutputName{"multi-Gadget2, multi-Gadget", snapshots, Output::multi_gadget2, "The same, split"},
    OutputName{"Gadget-HDF5", snapshots, Output::gadget_hdf5, "Particles in Gadget's HDF5 layout"},
    OutputName{"cross, X-spectra", spectra, Output::cross, "Cross spectra of species"},
    OutputName{"v, velocity", both, Output::v, "Velocity of cold matter; its spectra include divergence and curl"},
    OutputName{"hij_prime_norm", both, std::nullopt, "Not supported, and refused"},
};

const OutputName* find_output(std::string_view word) {
  for (const auto& name : names) {
    if (is_spelling(word, name.spellings)) return &name;
  }
  return nullptr;
}

std::string_view nearest_output(std::string_view word) {
  std::vector<std::string_view> all;
  for (const auto& name : names) {
    for (const auto spelling : split_commas(name.spellings)) all.push_back(spelling);
  }
  return nearest_name(word, all);
}

std::set<Output> read_outputs(const Value& value, OutputList list, std::set<std::string>& of_extensions,
                              Diagnostics& diagnostics) {
  const auto warn = [&](const std::string& text) { diagnostics.warn(value.location(), text); };
  const auto words = value.words();
  if (words.size() > split_commas(value.as_written()).size()) {
    warn("names that only a blank separates are read as a list; gevolution would drop them");
  }

  std::set<Output> outputs;
  for (const auto word : words) {
    const OutputName* name = find_output(word);
    if (word.find_first_of(";\"'") != std::string_view::npos) {
      diagnostics.error(value.location(), fmt::format("'{}' is not a name; separate names by commas", excerpt(word)));
    } else if (const auto field = offered_field(word)) {
      outputs.insert(Output::extension);
      of_extensions.insert(*field);
    } else if (name == nullptr) {
      warn(fmt::format("unknown output '{}' is left out; the nearest is '{}'", excerpt(word), nearest_output(word)));
    } else if (name->list != both && name->list != list) {
      warn(fmt::format("'{}' is left out: it exists only for {}", word, list == spectra ? "snapshots" : "spectra"));
    } else if (name->output) {
      outputs.insert(*name->output);
    } else {
      diagnostics.error(value.location(), fmt::format("lapse does not support the output '{}'", word));
    }
  }
  return outputs;
}

}  // namespace

std::span<const OutputName> output_names() { return names; }

void read_snapshot_outputs(const Value& value, ParseState& state) {
  OutputSettings& output = state.settings.output;
  output.snapshots = read_outputs(value, snapshots, output.extension_snapshots, state.diagnostics);
}

void read_spectrum_outputs(const Value& value, ParseState& state) {
  OutputSettings& output = state.settings.output;
  output.spectra = read_outputs(value, spectra, output.extension_spectra, state.diagnostics);
}

std::optional<Output> find_output_name(std::string_view word) {
  const OutputName* name = find_output(word);
  return name != nullptr ? name->output : std::nullopt;
}

bool is_output_name(std::string_view word) { return find_output(word) != nullptr; }

}  // namespace lapse
