#include "common/output/lightcone/info_files.hpp"

#include <fmt/format.h>

#include <fstream>

namespace lapse::lightcone {
namespace {

/// After a restart gevolution repeats cycles in its binary table; the later rows count.
std::vector<InfoRow> rows_before(Index cycle, const std::filesystem::path& path) {
  std::vector<InfoRow> rows;
  std::ifstream file(path, std::ios::binary);
  for (InfoBytes bytes{}; cycle > 0 && file.read(bytes.data(), std::ssize(bytes));) {
    const InfoRow row = to_info_row(bytes);
    while (!rows.empty() && rows.back().cycle >= row.cycle) rows.pop_back();
    if (row.cycle < cycle) rows.push_back(row);
  }
  return rows;
}

std::string heading(const OutputSettings& output, int number) {
  const ConeSettings& cone = output.cones[number];
  const auto triple = [](const Triple& x) { return fmt::format("({:f}, {:f}, {:f})", x[0], x[1], x[2]); };
  return fmt::format(
      "# information file for lightcone{}\n"
      "# geometric parameters:\n"
      "# vertex = {} Mpc/h\n"
      "# redshift = {:f}\n"
      "# distance = ({:f} - {:f}) Mpc/h\n"
      "# opening half-angle = {:f} degrees\n"
      "# direction = {}\n"
      "# cycle   tau/boxsize    a              pcl_inner        pcl_outer        metric_inner     metric_outer\n",
      output.cones.size() > 1 ? fmt::format(" {}", number) : "", triple(cone.vertex), cone.redshift, cone.far,
      cone.near, cone.half_angle, triple(cone.direction));
}

}  // namespace

InfoFiles::InfoFiles(const OutputSettings& output, int cone, Index kept_cycles)
    : InfoFiles(output, cone, rows_before(kept_cycles, cone_path(output, cone, "info.bin"))) {}

InfoFiles::InfoFiles(const OutputSettings& output, int cone, const std::vector<InfoRow>& kept)
    : text_(cone_path(output, cone, "info.dat")), binary_(cone_path(output, cone, "info.bin")) {
  text_.append(heading(output, cone));
  for (const InfoRow& row : kept) append(row);
}

void InfoFiles::append(const InfoRow& row) {
  text_.append(fmt::format("{:6}   {:e}   {:e}   {:.12f}   {:.12f}   {:.12f}   {:.12f}\n", row.cycle, row.tau, row.a,
                           row.particles_inner, row.particles_outer, row.metric_inner, row.metric_outer));
  const InfoBytes bytes = to_bytes(row);
  binary_.append({bytes.data(), bytes.size()});
}

}  // namespace lapse::lightcone
