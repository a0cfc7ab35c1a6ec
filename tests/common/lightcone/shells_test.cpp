// Metric shells against known fields at the pixel centres that HEALPix gives.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <healpix_base.h>

#include "common/core/errors.hpp"
#include "common/output/lightcone/light_cones.hpp"
#include "common/output/lightcone/metric_shells.hpp"
#include "reference/reference.hpp"
#include "tests/common/lightcone/records.hpp"
#include "tests/common/lightcone/thread_communicator.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse::lightcone {
namespace {

constexpr double pi = std::numbers::pi;

/// A vertex in box units, and a direction by its angles.
struct Sight {
  Triple vertex{};
  double polar = 0;
  double azimuth = 0;

  /// About y, then about z.
  [[nodiscard]] Triple turned(const vec3& u) const {
    const double x = u.x * std::cos(polar) + u.z * std::sin(polar);
    return {x * std::cos(azimuth) - u.y * std::sin(azimuth), x * std::sin(azimuth) + u.y * std::cos(azimuth),
            u.z * std::cos(polar) - u.x * std::sin(polar)};
  }
  [[nodiscard]] Triple direction() const { return turned({0, 0, 1}); }
};

using Field = std::function<double(const Triple&)>;

struct Error {
  double largest = 0;
  double rms = 0;
};

/// Of the pixels of a file.
Error error_of(const std::filesystem::path& path, const Sight& sight, const Field& field) {
  const std::vector<std::string> records = read_records(path);
  EXPECT_FALSE(records.empty());
  Error error;
  double pixels = 0;
  for (std::size_t i = 0; i < records.size(); i += 2) {
    const ShellHeader shell = values_of<ShellHeader>(records[i]).at(0);
    const std::vector<double> values = values_of<double>(records.at(i + 1));
    EXPECT_EQ(values.size(), shell.pixels);
    const Healpix_Base sphere(static_cast<int>(shell.nside), RING, SET_NSIDE);
    for (int pixel = 0; pixel < std::ssize(values); ++pixel) {
      Triple x = sight.turned(sphere.pix2vec(pixel));
      for (int axis = 0; axis < 3; ++axis) x[axis] = sight.vertex[axis] + shell.radius * x[axis];
      const double difference = values[pixel] - field(x);
      error.largest = std::max(error.largest, std::abs(difference));
      error.rms += difference * difference;
      ++pixels;
    }
  }
  return {error.largest, std::sqrt(error.rms / pixels)};
}

double wave(const Triple& x, int phase) {
  return std::sin(2 * pi * (x[0] + x[2]) + phase) + std::cos(2 * pi * x[1] - phase) * std::cos(2 * pi * x[2]);
}

/// Writes two of the three components of a field that is known everywhere. Returns the points that each rank sampled.
std::vector<Index> write_waves(const InputFolder& folder, RankGrid grid, const Sight& sight, double half_angle,
                               const std::vector<std::pair<Index, double>>& nsides_and_radii) {
  constexpr Index n = 12;
  const double cosine = cos_opening({.half_angle = half_angle});
  std::vector<ShellHeader> shells;
  shells.reserve(nsides_and_radii.size());
  for (const auto& [nside, radius] : nsides_and_radii) {
    shells.push_back({static_cast<std::uint32_t>(nside), static_cast<std::uint32_t>(shell_pixels(nside, cosine)), 8, n,
                      sight.direction(), radius});
  }
  const MapRequest request{.layout = MapLayout(shells),
                           .region = {.centre = sight.vertex, .axis = sight.direction(), .cos_opening = cosine},
                           .paths = {folder.path() / "0", folder.path() / "1"},
                           .components = 3,
                           .pixels_per_rank = 500};
  std::vector<Index> sampled(grid.size());
  ThreadCommunicator::run(grid.size(), [&](const Communicator& comm) {
    const Subdomain subdomain = grid.subdomain(comm.rank(), n);
    const auto sample = [&](std::span<const Triple> points, std::span<double> values) {
      sampled[comm.rank()] += std::ssize(points);
      EXPECT_TRUE(std::ranges::all_of(points, [&](const Triple& x) { return lies_in(subdomain, n, x); }));
      for (int i = 0; i < std::ssize(values); ++i) values[i] = wave(points[i / 3], i % 3);
    };
    FileQueue queue(comm, 5000);
    write_maps(request, sample, subdomain, comm, queue);
    queue.publish_all();
  });
  for (const int component : {0, 1}) {
    const auto field = [&](const Triple& x) { return wave(x, component); };
    EXPECT_LT(error_of(request.paths[component], sight, field).largest, 1e-12);
  }
  return sampled;
}

TEST(MetricShells, AreTheSameOnAnyRanks) {
  // The first sight puts whole rings on the faces between subdomains.
  for (const Sight& sight :
       {Sight{{0, 0.5, 0}}, Sight{{0.9, 0.1, 0.4}, 2.2, -0.7}, Sight{{0.2, 0, 0.3}, pi / 2, pi / 2}}) {
    for (const double half_angle : {7.0, 60.0, 150.0, 180.0}) {
      std::set<std::string> files;
      for (const RankGrid grid : {RankGrid{1, 1}, RankGrid{2, 3}, RankGrid{13, 1}}) {
        const InputFolder folder;
        write_waves(folder, grid, sight, half_angle, {{2, 0}, {2, 0.25}, {4, 0.5}, {8, 2.75}});
        files.insert(read_bytes(folder.path() / "1", mebibyte));
      }
      EXPECT_EQ(files.size(), 1U);
    }
  }
}

TEST(MetricShells, LeaveTheRanksAloneThatTheyMiss) {
  const InputFolder folder;
  EXPECT_THAT(
      write_waves(folder, {2, 2}, {{0, 0, 0}, 1.4, 0.17}, 2, {{128, 0.5}, {256, 2}}),
      testing::ElementsAre(shell_pixels(128, std::cos(pi / 90)) + shell_pixels(256, std::cos(pi / 90)), 0, 0, 0));
}

TEST(MetricShells, HoldEveryPixelWithinTheOpeningAngleInWholeRings) {
  for (const int nside : {2, 4, 32}) {
    const Healpix_Base sphere(nside, RING, SET_NSIDE);
    for (int degrees = 1; degrees <= 180; ++degrees) {
      const double cosine = cos_opening({.half_angle = degrees - 0.01});
      const auto pixels = static_cast<int>(shell_pixels(nside, cosine));
      EXPECT_EQ(sphere.pix2ring(pixels - 1), shell_rings(nside, cosine));
      EXPECT_LT(sphere.pix2ang(pixels - 1).theta, std::acos(cosine) + 1.0 / nside);
      if (pixels == sphere.Npix()) continue;
      EXPECT_EQ(sphere.pix2ring(pixels), shell_rings(nside, cosine) + 1);
      EXPECT_LT(sphere.pix2vec(pixels).z, cosine);
    }
  }
}

/// A run of one cycle at a = 1/2, which a cone observes 0.7 boxes later.
struct OneCycle {
  OneCycle(Index n, const Sight& sight) {
    settings.box_size = 100;
    settings.n = n;
    settings.courant_factor = 0.2 * static_cast<double>(n);
    settings.output.path = folder.path().string() + "/";
    settings.output.cones = {{.vertex = {100 * sight.vertex[0], 100 * sight.vertex[1], 100 * sight.vertex[2]},
                              .redshift = 1 / background.advance(0.5, 0.7) - 1,
                              .near = 51,
                              .far = 89,
                              .direction = sight.direction(),
                              .half_angle = 70,
                              .outputs = {Output::phi, Output::chi, Output::B},
                              .min_nside = 8,
                              .max_nside = 8,
                              .shell_factor = 16.0 / static_cast<double>(n)}};
    cycles[0].a = 0.5;
    cycles[0].hubble = background.hubble(0.5);
    cycles[0].dtau_old = 0.2;
  }

  InputFolder folder;
  Settings settings;
  Background background{Cosmology{}, 100};
  std::vector<Cycle> cycles{1};
};

/// Of phi, chi and the three components of B.
std::array<Error, 5> errors_on_mesh(Index n) {
  const Sight sight{{0.9, 0.1, 0.4}, 2.2, -0.7};
  const OneCycle run(n, sight);
  const std::unique_ptr<Backend> backend = reference::make_backend({.n = n, .four_pi_g = 1});
  for (int field = 0; field < 5; ++field) {
    backend->load_field(static_cast<MetricField>(field), [&](Index x, Index y, Index z) {
      Triple at{static_cast<double>(x), static_cast<double>(y), static_cast<double>(z)};
      if (field >= 2) at[field - 2] += 0.5;
      for (double& coordinate : at) coordinate /= static_cast<double>(n);
      return wave(at, field) * (field >= 2 ? 0.25 : 1);  // b = a^2 B
    });
  }
  const std::vector<SpeciesInfo> species;
  LightCones cones(run.settings, run.background, species, run.cycles, 0, false, *backend);
  cones.record(run.cycles[0]);
  cones.flush();

  std::array<Error, 5> errors{};
  double bytes = 0;
  int field = 0;
  for (const char* name : {"phi", "chi", "B1", "B2", "B3"}) {
    const std::filesystem::path path = run.folder.path() / (std::string("lightcone_0000_") + name + ".map");
    errors[field] = error_of(path, sight, [&](const Triple& x) { return wave(x, field); });
    bytes += static_cast<double>(std::filesystem::file_size(path));
    ++field;
  }
  EXPECT_EQ(cone_bytes(run.settings, run.background, species, run.cycles, Precision::float64), bytes);
  return errors;
}

TEST(MetricShells, ConvergeToAKnownFieldAtSecondOrder) {
  const std::array coarse = errors_on_mesh(16);
  const std::array fine = errors_on_mesh(32);
  // Linear interpolation errs by at most h^2 / 8 times the sum of the second derivatives along the axes.
  const double bound = 4 * std::pow(2 * pi / 32, 2) / 8;
  for (int field = 0; field < 5; ++field) {
    const double order = std::log2(coarse[field].rms / fine[field].rms);
    std::cout << "error " << fine[field].largest << " (limit " << bound << "), order " << order << " (2 +- 0.2)\n";
    EXPECT_LT(fine[field].largest, bound);
    EXPECT_NEAR(order, 2, 0.2);
  }
}

TEST(MetricShells, ThatNoRecordCanHoldAreRefusedBeforeTheRun) {
  OneCycle run(16, {});
  run.settings.output.cones[0].min_nside = run.settings.output.cones[0].max_nside = 16384;
  EXPECT_NO_THROW(cone_bytes(run.settings, run.background, {}, run.cycles, Precision::float32));
  EXPECT_THROW(cone_bytes(run.settings, run.background, {}, run.cycles, Precision::float64), InputError);
}

}  // namespace
}  // namespace lapse::lightcone
