#include "common/output/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "common/core/collective_try.hpp"
#include "common/output/paths.hpp"

namespace lapse {
namespace {

/// A last line that lacks its end was cut short.
std::string rows_before(const std::filesystem::path& path, Index cycle) {
  std::string rows;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line) && !file.eof();) {
    if (!line.starts_with('#') && std::strtoll(line.c_str(), nullptr, 10) < cycle) rows += line + '\n';
  }
  return rows;
}

}  // namespace

void write_used_settings(const Settings& settings, const Communicator& comm) {
  std::string text;
  for (const std::string& line : settings.used_lines) text += line + '\n';
  write_text(generic_path(settings.output, "settings_used.ini"), text, comm);
}

BackgroundTable::BackgroundTable(const Settings& settings, Index first_cycle, const Communicator& comm)
    : with_shear_(settings.anisotropic_expansion) {
  const std::filesystem::path path = generic_path(settings.output, "background.dat");
  std::string text =
      "# background statistics\n"
      "# cycle   tau/boxsize    a             conformal H/H0  phi(k=0)       T00(k=0)";
  if (with_shear_) text += "       h00(k=0)       h01(k=0)       h02(k=0)       h11(k=0)       h12(k=0)";
  const std::string rows = comm.rank() == 0 ? rows_before(path, first_cycle) : "";
  rows_kept_ = std::ranges::count(rows, '\n');
  write_text(path, text + '\n' + rows, comm);
  on_first_rank(comm, [&] { file_.emplace(path, std::ios::app); });
}

void BackgroundTable::append(const BackgroundRow& row) {
  if (!file_) return;
  std::string text = fmt::format(" {:6}   {:e}   {:e}   {:e}   {:e}   {:e}", row.cycle, row.tau, row.a,
                                 row.relative_hubble, row.mean_phi, row.mean_density);
  for (int i = 0; with_shear_ && i < 5; ++i) text += fmt::format("   {:e}", row.shear[i]);
  file_->append(text + '\n');
}

}  // namespace lapse
