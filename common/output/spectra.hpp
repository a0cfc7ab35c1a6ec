// Power spectra: their rows and their files.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/backend/readout.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

struct SpectrumRow {
  double k = 0;      ///< mean over the modes, h/Mpc
  double power = 0;  ///< mean of k^3 P / (2 pi^2)
  double sigma_k = 0;
  double sigma_power = 0;  ///< standard error of the mean, with n and -n counted as independent
  Index count = 0;
};

struct SpectrumTable {
  std::string title;  ///< the whole first line but for its "# "
  std::vector<SpectrumRow> rows;
};

/// The requested spectra at one time.
struct Spectra {
  double redshift = 0;
  std::map<std::string, SpectrumTable> tables;  ///< by the ending of the file's name
};

/// One row for each bin that has modes, for the field divided by `unit`. `box_size` is in Mpc/h.
std::vector<SpectrumRow> spectrum_rows(const SpectrumBins& bins, double unit, double box_size);

/// The power is linear in redshift between the two; the other columns are the later ones.
Spectra interpolate(const Spectra& earlier, Spectra later, double redshift);

/// Collective. `number` is the index in the list of redshifts.
void write_spectra(const Spectra& spectra, const OutputSettings& output, int number, const Communicator& comm);

}  // namespace lapse
