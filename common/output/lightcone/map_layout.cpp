#include "common/output/lightcone/map_layout.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace lapse::lightcone {
namespace {

using Marker = std::uint32_t;
constexpr Index marker = sizeof(Marker);
constexpr Index opening = 3 * marker + Index{sizeof(ShellHeader)};  // the bytes of a shell before its pixels

}  // namespace

MapLayout::MapLayout(std::vector<ShellHeader> shells)
    : shells_(std::move(shells)), bytes_per_real_(shells_.empty() ? 0 : shells_.front().bytes_per_real) {
  for (const ShellHeader& shell : shells_) first_indices_.push_back(first_indices_.back() + shell.pixels);
}

Index MapLayout::shell_of(Index index) const {
  return std::ranges::upper_bound(first_indices_, index) - first_indices_.begin() - 1;
}

Index MapLayout::offset(Index index) const {
  return shell_of(index) * (opening + marker) + opening + index * bytes_per_real_;
}

Index MapLayout::cut_before(Index index) const {
  return offset(index) - (index == first_indices_[shell_of(index)] ? opening : 0);
}

std::vector<std::byte> MapLayout::blank(Index begin, Index end) const {
  const Index origin = cut_before(begin);
  std::vector<std::byte> bytes(cut_before(end) - origin);
  const auto put = [&](Index at, const auto& value) { std::memcpy(&bytes[at - origin], &value, sizeof value); };
  for (Index shell = shell_of(begin); first_indices_[shell] < end; ++shell) {
    const ShellHeader& header = shells_[shell];
    const Marker length = header.pixels * header.bytes_per_real;
    const Index pixels_at = offset(first_indices_[shell]);
    if (first_indices_[shell] >= begin) {
      put(pixels_at - opening, Marker{sizeof header});
      put(pixels_at - opening + marker, header);
      put(pixels_at - 2 * marker, Marker{sizeof header});
      put(pixels_at - marker, length);
    }
    if (first_indices_[shell + 1] <= end) put(pixels_at + length, length);
  }
  return bytes;
}

}  // namespace lapse::lightcone
