#include "common/core/amounts.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace lapse {

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  const int decimals = unit == 0 || bytes >= 100 ? 0 : (bytes >= 10 ? 1 : 2);
  return fmt::format("{:.{}f} {}", bytes, decimals, units[unit]);
}

std::string format_seconds(double seconds) {
  const long long whole = std::llround(seconds);
  if (whole < 60) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 2 : 0);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace lapse
