#include "common/output/lightcone/cone_format.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <numbers>

namespace lapse {

std::filesystem::path cone_path(const OutputSettings& output, int cone, std::string_view suffix) {
  const std::string number = output.cones.size() > 1 ? std::to_string(cone) : "";
  return fmt::format("{}{}{}_{}", output.path, output.cone_base, number, suffix);
}

std::filesystem::path cone_particle_path(const OutputSettings& output, int cone, Index cycle,
                                         std::string_view species) {
  return cone_path(output, cone, fmt::format("{:04}_{}", cycle, species));
}

std::filesystem::path cone_map_path(const OutputSettings& output, int cone, Index cycle, std::string_view component) {
  return cone_path(output, cone, fmt::format("{:04}_{}.map", cycle, component));
}

std::span<const std::string_view> map_components(Output field) {
  static constexpr std::array<std::string_view, 10> names{"phi", "chi", "B1",  "B2",  "B3",
                                                          "h11", "h12", "h13", "h22", "h23"};
  const std::span all(names);
  if (field == Output::phi) return all.subspan(0, 1);
  if (field == Output::chi) return all.subspan(1, 1);
  if (field == Output::B) return all.subspan(2, 3);
  if (field == Output::hij) return all.subspan(5, 5);
  return {};
}

InfoBytes to_bytes(const InfoRow& row) {
  const auto cycle = static_cast<std::int32_t>(row.cycle);
  const std::array reals{row.tau, row.a, row.particles_inner, row.particles_outer, row.metric_inner, row.metric_outer};
  InfoBytes bytes{};
  std::memcpy(bytes.data(), &cycle, sizeof cycle);
  std::memcpy(&bytes[sizeof cycle], reals.data(), sizeof reals);
  return bytes;
}

InfoRow to_info_row(const InfoBytes& bytes) {
  std::int32_t cycle = 0;
  std::array<double, 6> reals{};
  std::memcpy(&cycle, bytes.data(), sizeof cycle);
  std::memcpy(reals.data(), &bytes[sizeof cycle], sizeof reals);
  return {cycle, reals[0], reals[1], reals[2], reals[3], reals[4], reals[5]};
}

double cos_opening(const ConeSettings& cone) {
  return cone.half_angle >= 180 ? -1 : std::cos(cone.half_angle * std::numbers::pi / 180);
}

Index shell_rings(Index nside, double cos_opening) {
  const auto times_nside = [&](double x) { return static_cast<Index>(static_cast<double>(nside) * x); };
  if (cos_opening > 2.0 / 3) return 1 + times_nside(std::sqrt(3 - 3 * cos_opening));
  if (cos_opening > -2.0 / 3) return 1 + times_nside(2 - 1.5 * cos_opening);
  return 4 * nside - 1 - times_nside(std::sqrt(3 + 3 * cos_opening));
}

Index shell_pixels(Index nside, double cos_opening) {
  const Index rings = shell_rings(nside, cos_opening);
  if (rings <= nside) return 2 * rings * (rings + 1);
  if (rings <= 3 * nside) return 2 * nside * (nside + 1) + 4 * nside * (rings - nside);
  const Index left_out = 4 * nside - 1 - rings;
  return 12 * nside * nside - 2 * left_out * (left_out + 1);
}

ConeFrame::ConeFrame(const Triple& direction) {
  const auto& [x, y, cos_polar] = direction;
  const double sin_polar = std::hypot(x, y);
  const double cos_azimuth = sin_polar > 0 ? x / sin_polar : 1;
  const double sin_azimuth = sin_polar > 0 ? y / sin_polar : 0;
  axes = {Triple{cos_polar * cos_azimuth, cos_polar * sin_azimuth, -sin_polar}, Triple{-sin_azimuth, cos_azimuth, 0},
          direction};
}

}  // namespace lapse
