// The lists that say what snapshots and spectra contain.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "common/settings/parse_state.hpp"

namespace lapse {

enum class OutputList { snapshots, spectra, both };

struct OutputName {
  std::string_view spellings;  ///< separated by commas
  OutputList list;
  std::optional<Output> output;  ///< empty if lapse cannot write it
  std::string_view content;      ///< for the manual, in Markdown
};

std::span<const OutputName> output_names();

void read_snapshot_outputs(const Value& value, ParseState& state);
void read_spectrum_outputs(const Value& value, ParseState& state);
/// Empty unless lapse can write it.
std::optional<Output> find_output_name(std::string_view word);
bool is_output_name(std::string_view word);

}  // namespace lapse
