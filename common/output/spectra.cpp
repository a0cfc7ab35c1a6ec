#include "common/output/spectra.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/io/files.hpp"
#include "common/output/paths.hpp"

namespace lapse {
namespace {

/// Of the population. Rounding can leave the variance of equal values below zero.
double deviation(double sum, double sum_of_squares, double count) {
  const double variance = sum_of_squares / count - (sum / count) * (sum / count);
  return std::isfinite(variance) && variance > 0 ? std::sqrt(variance) : 0;
}

std::string spectrum_text(std::string_view title, double redshift, const std::vector<SpectrumRow>& rows) {
  std::string text = fmt::format("# {}\n# redshift z={:f}\n", title, redshift);
  text += "# k              Pk             sigma(k)       sigma(Pk)      count\n";
  for (const SpectrumRow& row : rows) {
    text +=
        fmt::format("  {:e}   {:e}   {:e}   {:e}   {}\n", row.k, row.power, row.sigma_k, row.sigma_power, row.count);
  }
  return text;
}

}  // namespace

std::vector<SpectrumRow> spectrum_rows(const SpectrumBins& bins, double unit, double box_size) {
  std::vector<SpectrumRow> rows;
  for (const BinSums& bin : bins.sums()) {
    if (bin.count == 0) continue;
    rows.push_back({
        .k = bin.k / bin.count / box_size,
        .power = bin.power / bin.count / (unit * unit),
        .sigma_k = deviation(bin.k, bin.k_squared, bin.count) / box_size,
        .sigma_power = deviation(bin.power, bin.power_squared, bin.count) / std::sqrt(bin.count) / (unit * unit),
        .count = std::llround(bin.count),
    });
  }
  return rows;
}

Spectra interpolate(const Spectra& earlier, Spectra later, double redshift) {
  const double weight = (earlier.redshift - redshift) / (earlier.redshift - later.redshift);
  for (auto& [name, table] : later.tables) {
    if (!earlier.tables.contains(name)) continue;
    std::vector<SpectrumRow>& rows = table.rows;
    const std::vector<SpectrumRow>& earlier_rows = earlier.tables.at(name).rows;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      rows[i].power = (1 - weight) * earlier_rows.at(i).power + weight * rows[i].power;
    }
  }
  later.redshift = redshift;
  return later;
}

void write_spectra(const Spectra& spectra, const OutputSettings& output, int number, const Communicator& comm) {
  for (const auto& [name, table] : spectra.tables) {
    write_text(spectrum_path(output, number, name), spectrum_text(table.title, spectra.redshift, table.rows), comm);
  }
}

}  // namespace lapse
