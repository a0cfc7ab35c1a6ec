#include "common/initial/lattice.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <map>
#include <numbers>
#include <set>

#include "common/core/errors.hpp"
#include "common/initial/response_choice.hpp"
#include "tests/common/initial/gadget_bytes.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse {
namespace {

using std::numbers::pi;
using testing::HasSubstr;

Lattice crystal(const std::string& kind, Index tiling, Index n) {
  return {load_template(kind + "_crystal.dat"), tiling, n};
}

std::map<Index, Triple> positions(const Lattice& lattice, const Subdomain& subdomain) {
  std::map<Index, Triple> by_id;
  lattice.emit(subdomain, [&](std::span<const Particle> piece) {
    EXPECT_LE(piece.size(), 4096U);
    for (const Particle& particle : piece) EXPECT_TRUE(by_id.emplace(particle.id, particle.x).second);
  });
  return by_id;
}

ParticleTemplate load_bytes(const std::string& bytes) {
  const InputFolder folder;
  std::ofstream(folder.path() / "template", std::ios::binary) << bytes;
  return load_template(folder.path() / "template");
}

std::string complaint(const std::string& bytes) {
  try {
    load_bytes(bytes);
  } catch (const BadInput& bad) {
    return bad.what();
  }
  return "accepted";
}

TEST(ParticleTemplate, BuiltInCrystalsHaveGevolutionsOrder) {
  const std::map<std::string, std::pair<std::size_t, Triple>> size_and_point_11{{"sc0", {64, {0, 0.25, 0.5}}},
                                                                                {"sc1", {64, {0.125, 0.375, 0.625}}},
                                                                                {"bcc", {16, {0.75, 0.75, 0.75}}},
                                                                                {"fcc", {32, {0.25, 0.5, 0.5}}}};
  for (const auto& [kind, expected] : size_and_point_11) {
    const ParticleTemplate points = load_template(kind + "_crystal.dat");
    EXPECT_EQ(std::set(points.begin(), points.end()).size(), expected.first) << kind;
    EXPECT_EQ(points[11], expected.second) << kind;
  }
}

TEST(ParticleTemplate, GadgetPositionsAreScaledAndWrapped) {
  EXPECT_EQ(load_bytes(gadget_bytes(8, {1, 2, 4, 8, 0, 6})), (ParticleTemplate{{0.125, 0.25, 0.5}, {0, 0, 0.75}}));
}

TEST(ParticleTemplate, DamagedFilesAreRefusedWithTheCause) {
  const std::string good = gadget_bytes(8, {1, 2, 4});
  const auto changed = [&](std::size_t offset, std::uint32_t word) {
    std::string bytes = good;
    overwrite(bytes, offset, word);
    return bytes;
  };
  const std::vector<std::pair<std::string, std::string>> cases{
      {changed(128, 4), "one of 4 files"},
      {changed(4, 1), "type 0"},
      {changed(8, 0), "no particles"},
      {changed(8, 0xFFFFFFFF), "do not fit"},
      {changed(280, 13), "do not fit"},
      {gadget_bytes(0, {1, 2, 4}), "box size"},
      {gadget_bytes(8, {1, 9, 4}), "outside"},
      {gadget_bytes(8, {1, std::numeric_limits<float>::quiet_NaN(), 4}), "outside"}};
  EXPECT_EQ(complaint(gadget_bytes<double>(8, {1, 2, 4})), "accepted");
  for (const auto& [bytes, cause] : cases) EXPECT_THAT(complaint(bytes), HasSubstr(cause));
  for (std::size_t length = 0; length < good.size(); ++length) EXPECT_NE(complaint(good.substr(0, length)), "accepted");
}

TEST(Lattice, NumbersParticlesTileByTileWithXFastest) {
  const auto all = positions(crystal("sc1", 5, 20), {0, 20, 0, 20});
  ASSERT_EQ(all.size(), 8000U);
  EXPECT_EQ(all.rbegin()->first, 7999);
  EXPECT_EQ(all.at(11 + 64 * (1 + 5 * (2 + 5 * 4))), (Triple{1.125 / 5, 2.375 / 5, 4.625 / 5}));
}

TEST(Lattice, ASubdomainGetsItsParticlesAndOnlyTheTilesThatHoldThem) {
  const Lattice lattice = crystal("fcc", 5, 13);
  const auto part = positions(lattice, {3, 7, 11, 13});  // tiles 1 and 2 in y, tile 4 in z
  EXPECT_EQ(part.size(), 32U * 5 * 2);
  for (const auto& [id, x] : positions(lattice, {0, 13, 0, 13})) {
    const bool inside = 13 * x[1] >= 3 && 13 * x[1] < 7 && 13 * x[2] >= 11;
    EXPECT_TRUE(!inside || part.contains(id)) << id;
  }
  EXPECT_TRUE(positions(lattice, {4, 4, 0, 13}).empty());
}

TEST(Lattice, APointOnAFaceIsInTheUpperCell) {
  for (Index n = 4; n <= 300; ++n) {  // 49 * (1.0 / 49) is below 1
    for (const auto& [id, x] : positions(Lattice({{0, 0, 0}}, n, n), {0, 1, 0, 1})) {
      ASSERT_EQ(std::floor(static_cast<double>(n) * x[0]), id) << n;
      ASSERT_DOUBLE_EQ(x[0], static_cast<double>(id) / static_cast<double>(n));
    }
  }
}

TEST(Lattice, CountsBeyond32BitsButRefusesToOverflow) {
  EXPECT_EQ(crystal("sc1", 512, 2048).count(), Index{1} << 33);
  EXPECT_THROW(Lattice(ParticleTemplate(1 << 16), 65536, 64), BadInput);
}

TEST(DisplacementResponse, HasItsClosedFormsForSimpleCubicCrystals) {
  constexpr double n = 12;
  const auto sin2 = [](double wave) { return std::pow(std::sin(pi * wave / n), 2); };
  const double x = sin2(1);
  const double y = sin2(4);
  const double z = sin2(3);
  const double laplacian = 4 * n * n * (x + y + z);
  const double centred = 4 * n * n * (x * (1 - y) * (1 - z) + (1 - x) * y * (1 - z) + (1 - x) * (1 - y) * z);
  EXPECT_LT(std::abs(DisplacementResponse(12)(1, -4, 3) - laplacian), 1e-11);
  EXPECT_LT(std::abs(DisplacementResponse(crystal("sc0", 3, 12))(1, -4, 3) - laplacian), 1e-11);
  EXPECT_LT(std::abs(DisplacementResponse(crystal("sc1", 3, 12))(1, -4, 3) - centred), 1e-11);
}

TEST(DisplacementResponse, IsComplexForALopsidedTemplate) {
  // One particle, at (0.3, -0.2, 0.05) cells from the node.
  const auto e = [](double wave) { return std::polar(1.0, -2 * pi * wave / 16); };
  const std::array c{0.7 * (0.7 + 0.3 * e(2)), 0.8 * (0.8 + 0.2 * e(3)), 0.95 * (0.95 + 0.05 * e(5))};
  const std::array s{1.0 - e(2), 1.0 - e(3), 2.0 - e(5) - e(-5)};
  const auto expected = (s[0] * c[1] * c[2] + c[0] * s[1] * c[2] + c[0] * c[1] * s[2]) * (std::pow(16, 5) / 512);
  const DisplacementResponse response(Lattice({{0.15, 0.9, 0.025}}, 8, 16));
  EXPECT_LT(std::abs(response(2, -3, 5) / expected - 1.0), 1e-13);

  std::array row{expected};
  response.divide(2, -3, 5, row);
  EXPECT_LT(std::abs(row[0] - 1.0), 1e-13);
}

TEST(ResponseChoice, IsSilentForCrystalsThatFitTheMesh) {
  for (const auto& [kind, tiling] : {std::pair{"sc0", 6}, {"sc1", 6}, {"sc1", 12}, {"bcc", 12}, {"fcc", 12}}) {
    EXPECT_EQ(correcting_response(crystal(kind, tiling, 24), {24, true}).warning, std::nullopt) << kind << tiling;
  }
  EXPECT_EQ(correcting_response(crystal("sc1", 16384, 65536), {65536, true}).warning, std::nullopt);
}

TEST(ResponseChoice, WarnsButKeepsAKernelThatIsOnlyDoubtful) {
  // Only the corner particles are within a cell of the node, and each carries the mass of four cells.
  const ResponseChoice sparse = correcting_response(crystal("bcc", 4, 16), {16, true});
  EXPECT_THAT(sparse.warning.value_or(""), testing::AllOf(HasSubstr("symmetry"), HasSubstr("by 0.25")));
  EXPECT_LT(std::abs(sparse.response(1, 2, 3) / DisplacementResponse(16)(1, 2, 3) - 4.0), 1e-13);
  EXPECT_THAT(correcting_response(crystal("sc1", 16, 64), {64, false}).warning.value_or(""), HasSubstr("sphere"));
}

TEST(ResponseChoice, FallsBackWhereTheKernelVanishes) {
  for (const Index tiling : {6, 8}) {  // zero everywhere; zero on a surface inside the cube
    const ResponseChoice choice = correcting_response(crystal("sc1", tiling, 48), {48, false});
    EXPECT_THAT(choice.warning.value_or(""), testing::AllOf(HasSubstr("symmetry"), HasSubstr("vanishes")));
    EXPECT_EQ(choice.response(1, 2, 3), DisplacementResponse(48)(1, 2, 3));
  }
}

}  // namespace
}  // namespace lapse
