// The arithmetic and the framing of the output. tests/app reads whole files with other software.
#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>
#include <cstring>
#include <iterator>
#include <numbers>

#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/io/byte_writer.hpp"
#include "common/io/files.hpp"
#include "common/output/gadget_snapshots.hpp"
#include "common/output/hdf5_snapshots.hpp"
#include "common/output/paths.hpp"
#include "common/output/requested_spectra.hpp"
#include "common/output/snapshots.hpp"
#include "common/output/spectra.hpp"
#include "common/output/tables.hpp"
#include "reference/reference.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

constexpr double pi = std::numbers::pi;

class InFolder : public testing::Test {
 protected:
  InFolder() {
    fs::create_directories(folder);
    settings.n = 4;
    settings.box_size = 100;
    settings.output.path = folder.string() + "/";
  }
  ~InFolder() override { fs::remove_all(folder); }

  [[nodiscard]] std::string contents(const std::string& name) const {
    std::ifstream file(folder / name, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  template <typename Value>
  [[nodiscard]] Value value_at(const std::string& name, std::size_t offset) const {
    Value value{};
    contents(name).copy(reinterpret_cast<char*>(&value), sizeof value, offset);
    return value;
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> found;
    for (const auto& entry : fs::directory_iterator(folder)) found.push_back(entry.path().filename());
    return found;
  }

  const fs::path folder = fs::path(testing::TempDir()) / ("lapse-output-" + std::to_string(::getpid()));
  Settings settings;
};

using Files = InFolder;
using SpectrumFile = InFolder;
using GadgetFiles = InFolder;
using Hdf5Files = InFolder;

std::unique_ptr<Backend> backend_with(const std::vector<Particle>& particles) {
  auto backend = reference::make_backend({.n = 4, .four_pi_g = 1});
  backend->add_species(0.1, [&](const Subdomain& /*subdomain*/, const auto& take) { take(particles); });
  return backend;
}

TEST(Together, KeepsBadInputApartFromOtherFailures) {
  EXPECT_THAT([] { collective_try(self_comm(), [] { throw InputError("a"); }); }, ThrowsMessage<InputError>("a"));
  EXPECT_THAT([] { collective_try(self_comm(), [] { throw std::logic_error("b"); }); },
              ThrowsMessage<CollectiveError>("b"));
}

TEST(FileNames, JoinPathBaseAndSuffixAsPlainText) {
  OutputSettings output;
  output.path = "out/{}%s";
  EXPECT_EQ(generic_path(output, "background.dat"), "out/{}%s_background.dat");
  EXPECT_EQ(snapshot_path(output, 7, "phi.h5"), "out/{}%ssnapshot007_phi.h5");
  EXPECT_EQ(spectrum_path(output, 1234, "B"), "out/{}%spk1234_B.dat");
}

TEST_F(Files, HaveTheirNameOnlyOncePublished) {
  PendingFile pending(folder / "whole", self_comm());
  LocalFile(pending.path()).append("text");
  EXPECT_FALSE(fs::exists(folder / "whole"));
  pending.publish();
  EXPECT_THAT(names(), ElementsAre("whole"));
  EXPECT_EQ(contents("whole"), "text");
}

TEST_F(Files, ThatAreAbandonedLeaveTheOldOneAlone) {
  write_text(folder / "whole", "old", self_comm());
  LocalFile(PendingFile(folder / "whole", self_comm()).path()).append("half");
  EXPECT_THAT(names(), ElementsAre("whole"));
  EXPECT_EQ(contents("whole"), "old");
}

TEST_F(Files, OnAFullDiskNameThePathAndTheCause) {
  fs::create_symlink("/dev/full", folder / "table.incomplete");
  EXPECT_THAT([&] { write_text(folder / "table", "text", self_comm()); },
              ThrowsMessage<CollectiveError>(AllOf(HasSubstr((folder / "table").string()), HasSubstr("No space"))));
  EXPECT_THAT(names(), IsEmpty());
}

TEST_F(Files, GetTheirFoldersEvenFromAFileBase) {
  settings.output.snapshots = {Output::phi};
  settings.output.snapshot_base = "deep/er/snap";
  settings.checkpoints.path = settings.output.path;
  prepare_folders(settings, self_comm());
  EXPECT_THAT(names(), ElementsAre("deep"));
  EXPECT_TRUE(fs::is_empty(folder / "deep/er"));
}

TEST_F(Files, TakeBufferedValuesAtAnyOffset) {
  LocalFile(folder / "bytes").close();
  const auto file = self_comm().open(folder / "bytes");
  constexpr Index count = 300'000;  // more than two buffers
  ByteWriter writer(*file, 8);
  for (Index i = 1; i < count; ++i) writer.put(i);
  writer.seek(0);
  writer.put(Index{0});
  writer.flush();
  file->close();

  const std::string bytes = contents("bytes");
  ASSERT_EQ(std::ssize(bytes), 8 * count);
  for (Index i = 0; i < count; ++i) ASSERT_EQ(std::memcmp(&bytes[8 * i], &i, 8), 0) << i;
}

TEST_F(Files, TheBackgroundTableReplacesThatOfAnEarlierRun) {
  BackgroundTable(settings, 0, self_comm()).append({.cycle = 99});
  BackgroundTable(settings, 0, self_comm()).append({12, 2.5, 0.01, 5, -1e-9, 0.3});
  EXPECT_THAT(
      contents("_background.dat"),
      EndsWith("T00(k=0)\n     12   2.500000e+00   1.000000e-02   5.000000e+00   -1.000000e-09   3.000000e-01\n"));
}

TEST(Spectrum, RowsHoldMeansAndDeviationsOfTheBinsThatHaveModes) {
  SpectrumBins bins(4, 3);
  // Two modes, with k = 1 and 3 and power 8 and 16.
  bins.sums()[1] = {.count = 2, .k = 4, .k_squared = 10, .power = 24, .power_squared = 320};
  const auto rows = spectrum_rows(bins, 2, 10);
  ASSERT_EQ(rows.size(), 1U);
  EXPECT_DOUBLE_EQ(rows[0].k, 0.2);
  EXPECT_DOUBLE_EQ(rows[0].sigma_k, 0.1);
  EXPECT_DOUBLE_EQ(rows[0].power, 3);
  EXPECT_DOUBLE_EQ(rows[0].sigma_power, 1 / std::sqrt(2));
  EXPECT_EQ(rows[0].count, 2);
}

TEST_F(SpectrumFile, InterpolatesThePowerAloneLinearlyInRedshift) {
  const Spectra earlier{4, {{"deltaN", {"power spectrum of delta_N", {{0.5, 10, 1, 1, 6}}}}}};
  const Spectra later{2, {{"deltaN", {"power spectrum of delta_N", {{0.5, 30, 0, 7, 6}}}}}};
  write_spectra(interpolate(earlier, later, 3.5), settings.output, 1, self_comm());
  EXPECT_EQ(contents("pk001_deltaN.dat"),
            "# power spectrum of delta_N\n"
            "# redshift z=3.500000\n"
            "# k              Pk             sigma(k)       sigma(Pk)      count\n"
            "  5.000000e-01   1.500000e+01   0.000000e+00   7.000000e+00   6\n");
}

// One particle on a node has |F| = its mass at every mode.
TEST_F(SpectrumFile, DensitiesAreProperAndContrastsRelative) {
  settings.cosmology.cdm = 0.1;
  settings.output.spectra = {Output::rhoN, Output::deltaN};
  settings.species = {{"cdm", settings.cosmology.cold()}};
  const Spectra spectra =
      measure_spectra(*backend_with({Particle{}}), settings, Background(settings.cosmology, 1), 0.5);
  const double window = std::pow(std::sin(pi / 4) / (pi / 4), 2);
  const double contrast = std::pow(2 * pi, 3) / (2 * pi * pi) / window;
  EXPECT_NEAR(spectra.tables.at("deltaN").rows[0].power, contrast, 1e-12);
  EXPECT_NEAR(spectra.tables.at("rhoN").rows[0].power, contrast * 0.8 * 0.8, 1e-12);
}

GadgetSnapshot today() { return {.cosmology = {}, .box_size = 100, .particle_mass = 0.1}; }

TEST(Gadget, TheHeaderSplitsATotalAbove32Bits) {
  const GadgetHeader header = gadget_header(today(), 5, Index{2048} * 2048 * 2048, 64);
  std::array<std::uint32_t, 64> words{};
  std::memcpy(words.data(), &header, sizeof header);
  EXPECT_EQ(words[4 / 4], 5U);
  EXPECT_EQ(words[100 / 4], 0U);
  EXPECT_EQ(words[124 / 4], 64U);
  EXPECT_EQ(words[172 / 4], 2U);
}

TEST(Gadget, PositionsStayInsideTheBoxAfterRounding) {
  const GadgetParticle moved = GadgetTracers{today()}.convert({0, {1 - 1e-12, 0.5, 0}, {}}, {});
  EXPECT_THAT(moved.position, ElementsAre(0, 50'000, 0));
}

TEST(Gadget, ASlowParticleIsMovedBackToTheRedshiftAndItsMomentumCatchesUp) {
  GadgetSnapshot snapshot = today();
  snapshot.redshift = 3;
  // The snapshot lies 0.01 / H before the cycle.
  const GadgetTracers tracers{snapshot, 0.25 / 0.99, 0.5, {0.05}};
  const GadgetParticle moved = tracers.convert({0, {0, 0.5, 0.5}, {1e-4, 0, 0}}, {0, {0, 1e-3, 0}});
  const double c = 299792.458;
  EXPECT_NEAR(moved.position[0], 1e5 * (1 - 0.02 * 4e-4), 0.01);
  EXPECT_NEAR(moved.velocity[0], c * 4e-4 / 0.5, 1e-4);
  EXPECT_NEAR(moved.velocity[1], -c * (0.05 - 0.02) * 1e-3 / 0.5, 1e-4);
}

TEST(Gadget, AFileBeyondItsRecordMarkersIsRefusedWithTheWayOut) {
  Settings settings;
  settings.species.resize(1);
  OutputSettings& output = settings.output;
  output.snapshot_redshifts = {0};
  output.snapshots = {Output::gadget2};
  const auto check = [&](Index count, int pieces) { check_gadget_capacity(settings, {{"cdm", count, 1}}, pieces); };
  EXPECT_NO_THROW(check(357'913'941, 1));
  EXPECT_THAT([&] { check(357'913'942, 8); }, ThrowsMessage<InputError>(HasSubstr("use multi-Gadget2")));
  output.snapshots = {Output::multi_gadget2};
  EXPECT_NO_THROW(check(1'000'000'000, 3));
  EXPECT_THAT([&] { check(1'000'000'000, 2); }, ThrowsMessage<InputError>(HasSubstr("more ranks")));
  settings.species[0].tracer_factor = 2;
  EXPECT_NO_THROW(check(1'000'000'000, 2));
}

TEST_F(GadgetFiles, CountTheTracersThatTheyHoldInEachOfManySlabs) {
  GadgetSnapshot snapshot = today();
  snapshot.tracer_factor = 3;
  const auto backend = backend_with({{3, {0, 0.99, 0}, {}}, {4, {0, 0.5, 0}, {}}, {900, {0, 0.01, 0}, {}}});
  write_gadget_slabs(folder / "s", *backend, 0, {snapshot}, 20);
  ASSERT_EQ(names().size(), 20U);
  EXPECT_EQ(contents("s.10").size(), 288U);
  EXPECT_EQ(value_at<std::uint32_t>("s.10", 4 + 100), 2U);
  EXPECT_EQ(value_at<Index>("s.0", 308), 900);
  EXPECT_EQ(value_at<Index>("s.19", 308), 3);
}

TEST_F(Hdf5Files, EndWithTheirDataInTheOrderZYX) {
  const auto backend = backend_with({{42, {0.5, 0.25, 0}, {1, 2, 3}}});
  backend->load_field(MetricField::phi,
                      [](Index x, Index y, Index z) { return static_cast<double>(x + 4 * y + 16 * z); });
  write_field(folder / "phi.h5", *backend, Quantity::phi, settings, 1);
  const auto values =
      value_at<std::array<double, 64>>("phi.h5", fs::file_size(folder / "phi.h5") - 64 * sizeof(double));
  for (int i = 0; i < 64; ++i) EXPECT_EQ(values[i], i);

  settings.species.resize(1);
  write_particles(folder / "cdm.h5", *backend, 0, 0.1, settings, 1);
  const std::array row{std::bit_cast<double>(Index{42}), 0.5, 0.25, 0.0, 1.0, 2.0, 3.0};
  EXPECT_THAT(contents("cdm.h5"), HasSubstr(std::string(reinterpret_cast<const char*>(row.data()), sizeof row)));
}

TEST_F(Hdf5Files, ThatCannotBeCreatedAreNamed) {
  EXPECT_THAT([&] { write_field(folder / "absent/phi.h5", *backend_with({}), Quantity::phi, settings, 1); },
              ThrowsMessage<CollectiveError>(AllOf(HasSubstr("absent/phi.h5"), HasSubstr("No such file"))));
}

}  // namespace
}  // namespace lapse
