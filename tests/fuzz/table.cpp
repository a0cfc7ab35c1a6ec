// Any bytes as a `Tk file` and as an `mPk file`, up to the amplitudes that the generator would use.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/core/errors.hpp"
#include "common/linear/amplitudes.hpp"
#include "tests/fuzz/target.hpp"

namespace lapse::fuzz {
namespace {

Settings small_run(Gravity gravity) {
  Settings settings;
  settings.box_size = 1000;
  settings.n = 8;
  settings.initial_redshift = 100;
  settings.gravity = gravity;
  settings.cosmology.cdm = 0.25;
  settings.cosmology.baryons = 0.05;
  settings.species = {{"cdm", settings.cosmology.cold()}};
  return settings;
}

void check_shape(const Table& table) {
  require(table.names.empty() || table.names.size() == table.columns.size(), "each column has a name, or none has");
  require(table.lines.size() >= 3 && std::ranges::is_sorted(table.lines), "there are three rows, with their lines");
  for (const std::vector<double>& column : table.columns) {
    require(column.size() == table.lines.size(), "the columns have one length");
    require(std::ranges::all_of(column, [](double value) { return std::isfinite(value); }), "all values are finite");
  }
}

void check_modes(const Spline& amplitude) {
  constexpr int largest_square = 12;  // of the modes that a mesh of 8 excites
  for (int square = 1; square <= largest_square; ++square) {
    require(std::isfinite(amplitude(2 * std::numbers::pi * std::sqrt(square))), "each mode's amplitude is finite");
  }
}

void use_as_transfers(const Table& table, const Settings& settings) {
  TableReport report;
  const auto amplitudes = transfer_amplitudes(table, settings, {settings.cosmology, settings.box_size}, report);
  require(amplitudes.has_value() == report.errors.empty(), "a table of transfers is either used or refused");
  if (!amplitudes) return;
  check_modes(amplitudes->potential);
  for (const Population& population : amplitudes->populations) {
    check_modes(population.density);
    check_modes(population.divergence);
  }
}

void use_as_spectrum(const Table& table, const Settings& settings) {
  TableReport report;
  const auto amplitude = matter_amplitude(table, settings, report);
  require(amplitude.has_value() == report.errors.empty(), "a spectrum is either used or refused");
  if (amplitude) check_modes(*amplitude);
}

void read(std::string_view bytes) {
  Table table;
  try {
    table = read_table(as_file("table.dat", bytes));
  } catch (const BadInput&) {
    return;
  }
  check_shape(table);
  for (const Gravity gravity : {Gravity::general_relativity, Gravity::newton}) {
    use_as_transfers(table, small_run(gravity));
  }
  use_as_spectrum(table, small_run(Gravity::newton));
}

}  // namespace
}  // namespace lapse::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  lapse::fuzz::read(lapse::fuzz::as_text(data, size));
  return 0;
}
