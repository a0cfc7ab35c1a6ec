#include "analysis/sky/shell_files.hpp"

#include <fmt/format.h>
#include <healpix_base.h>

#include <bit>
#include <cmath>

#include "analysis/sky/binary_file.hpp"

namespace lapse::analysis {
namespace {

constexpr Index block_pixels = 65'536;  // pixels that a thread reads at once

bool is_possible(const ShellHeader& header) {
  const Index nside = header.nside;
  return std::has_single_bit(header.nside) && nside >= 2 && nside <= 16384 && header.pixels > 0 &&
         header.pixels <= 12 * nside * nside && (header.bytes_per_real == 4 || header.bytes_per_real == 8) &&
         std::popcount(header.nside_ring) <= 1 && header.nside_ring <= nside && header.radius >= 0;
}

template <typename Real>
void read_block(const BinaryFile& file, const StoredShell& shell, Index first, std::span<const std::uint32_t> order,
                std::span<double> map) {
  const auto values =
      file.items<Real>(shell.offset + first * Index{sizeof(Real)}, std::min(block_pixels, std::ssize(map) - first));
  for (Index k = 0; k < std::ssize(values); ++k) {
    if (!(std::abs(values[k]) < 1)) {
      file.refuse(fmt::format("the shell at {:g} Mpc/h holds the value {:g}, which is no weak field",
                              shell.header.radius * shell.header.box_size, values[k]));
    }
    map[order.empty() ? first + k : order[first + k]] = values[k];
  }
}

}  // namespace

std::vector<StoredShell> list_shells(const std::filesystem::path& path) {
  const BinaryFile file(path);
  std::vector<StoredShell> shells;
  constexpr Index marker = sizeof(std::uint32_t);
  for (Index offset = marker; offset - marker < file.size();) {
    const Index pixels = file.check_record(offset, sizeof(ShellHeader));
    const auto header = file.item<ShellHeader>(offset);
    if (!is_possible(header)) file.refuse(fmt::format("the header of shell {} is damaged", shells.size()));
    offset = file.check_record(pixels, Index{header.pixels} * header.bytes_per_real);
    shells.push_back({path, header, pixels});
  }
  return shells;
}

std::vector<double> ShellReader::read(const StoredShell& shell) {
  update_order(shell.header);
  const BinaryFile file(shell.path);
  std::vector<double> map(shell.header.pixels);
  const auto read_one = shell.header.bytes_per_real == 4 ? read_block<float> : read_block<double>;
  comm_.parallel_for((std::ssize(map) + block_pixels - 1) / block_pixels,
                     [&](Index number, int /*thread*/) { read_one(file, shell, number * block_pixels, order_, map); });
  return map;
}

void ShellReader::update_order(const ShellHeader& header) {
  const std::array key{header.nside, header.nside_ring, header.pixels};
  if (key == order_key_) return;
  order_key_ = key;
  order_.clear();
  if (header.nside_ring == 0 || header.nside_ring == header.nside) return;

  const Healpix_Base2 fine(header.nside, RING, SET_NSIDE);
  const Healpix_Base2 coarse(header.nside_ring, RING, SET_NSIDE);
  const int64 children = fine.Npix() / coarse.Npix();
  for (int64 parent = 0; order_.size() < header.pixels; ++parent) {
    const int64 first = coarse.ring2nest(parent) * children;
    for (int64 child = first; child < first + children; ++child) {
      const int64 pixel = fine.nest2ring(child);
      if (pixel < header.pixels) order_.push_back(static_cast<std::uint32_t>(pixel));
    }
  }
}

}  // namespace lapse::analysis
