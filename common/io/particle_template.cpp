#include "common/io/particle_template.hpp"

#include <array>
#include <system_error>

#include "common/core/text_file.hpp"
#include "common/io/gadget_template.hpp"

namespace lapse {
namespace {

/// The corners of the unit cube in Gray-code order.
constexpr std::array<Triple, 8> corners{
    {{0, 0, 0}, {0, 0, 1}, {0, 1, 1}, {0, 1, 0}, {1, 1, 0}, {1, 1, 1}, {1, 0, 1}, {1, 0, 0}}};

/// Two unit cells a side, each with the points (basis + offset) / 2.
ParticleTemplate crystal(const std::vector<Triple>& basis, double offset) {
  ParticleTemplate points;
  for (const Triple& cell : corners) {
    for (const Triple& site : basis) {
      Triple& point = points.emplace_back();
      for (int i = 0; i < 3; ++i) point[i] = cell[i] / 2 + (site[i] + offset) / 4;
    }
  }
  return points;
}

/// Empty for any other name.
ParticleTemplate built_in(std::string_view name) {
  if (name == "sc0_crystal.dat") return crystal({corners.begin(), corners.end()}, 0);
  if (name == "sc1_crystal.dat") return crystal({corners.begin(), corners.end()}, 0.5);
  if (name == "bcc_crystal.dat") return crystal({{0, 0, 0}, {1, 1, 1}}, 0);
  if (name == "fcc_crystal.dat") return crystal({{0, 0, 1}, {0, 1, 0}, {1, 1, 1}, {1, 0, 0}}, 0);
  return {};
}

}  // namespace

bool is_built_in_template(std::string_view name) { return !built_in(name).empty(); }

ParticleTemplate load_template(const std::filesystem::path& path) {
  constexpr std::size_t max_bytes = 1024 * mebibyte;
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored) && is_built_in_template(path.string())) return built_in(path.string());
  return parse_gadget_template(read_bytes(path, max_bytes));
}

}  // namespace lapse
