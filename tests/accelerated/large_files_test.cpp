// Files that ranks share. In those beyond the reach of 32 bits each rank writes one of the last particles, and the rest
// are holes that take no room.
#include <gtest/gtest.h>
#include <unistd.h>

#include "accelerated/parallel/mpi_communicator.hpp"
#include "common/io/gadget_file.hpp"
#include "common/io/hdf5_frame.hpp"
#include "common/io/particle_files.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

class WritingRanks : public testing::Test {
 protected:
  WritingRanks() {
    std::array<Index, 1> process{::getpid()};
    ranks->sum(process);
    path = fs::path(testing::TempDir()) / ("lapse-large-" + std::to_string(process[0]));
  }
  void TearDown() override {
    ranks->barrier();
    if (ranks->rank() == 0) fs::remove(path);
  }

  template <class Value>
  [[nodiscard]] Value value_at(Index offset) const {
    Value value{};
    std::ifstream(path, std::ios::binary).seekg(offset).read(reinterpret_cast<char*>(&value), sizeof value);
    return value;
  }

  /// Every write goes in several pieces, as those above 2 GB do.
  std::unique_ptr<parallel::MpiCommunicator> ranks = parallel::all_ranks(5);
  fs::path path;
};

TEST_F(WritingRanks, FillAFileInOnePassThoughTheirWritesDifferInNumber) {
  on_first_rank(*ranks, [&] { LocalFile(path).close(); });
  // Rank r writes the r numbers from r (r - 1) / 2 on, each at its own place.
  const Index first = Index{ranks->rank()} * (ranks->rank() - 1) / 2;
  int passes = 0;
  ranks->fill(path, [&](SharedFile& file) {
    ++passes;
    for (Index i = first; i < first + ranks->rank(); ++i) file.write_at(8 * i, std::as_bytes(std::span(&i, 1)));
  });
  EXPECT_EQ(passes, 1);
  const Index total = Index{ranks->size()} * (ranks->size() - 1) / 2;
  EXPECT_EQ(static_cast<Index>(fs::file_size(path)), 8 * total);
  for (Index i = 0; i < total; ++i) EXPECT_EQ(value_at<Index>(8 * i), i);
}

TEST_F(WritingRanks, AllWriteAgainIfTheFileLacksWhatOneOfThemWrote) {
  if (ranks->size() == 1) GTEST_SKIP() << "one rank makes no collective writes";
  on_first_rank(*ranks, [&] { LocalFile(path).close(); });
  const Index index = Index{8} * ranks->rank();
  const Index good = 100 + ranks->rank();
  const Index bad = -1;
  int passes = 0;
  ranks->fill(path, [&](SharedFile& file) {
    file.write_at(index, std::as_bytes(std::span(&good, 1)));
    if (++passes == 1 && ranks->rank() == 1) file.write_at(index, std::as_bytes(std::span(&bad, 1)));
  });
  EXPECT_EQ(passes, 2);
  EXPECT_EQ(value_at<Index>(index), good);
}

TEST_F(WritingRanks, FillAGadgetFileWhoseRecordsExceed2GB) {
  constexpr Index count = 350'000'000;
  const Index own = count - 1 - ranks->rank();
  const GadgetSnapshot snapshot{.cosmology = {}, .box_size = 100, .particle_mass = 0.1};
  GadgetFile file(path, *ranks, gadget_header(snapshot, count, count, 1), own);
  file.add({{1, 2, 3}, {4, 5, 6}, own << 8});
  file.finish();

  Index record = 264;
  for (const Index bytes : {12 * count, 12 * count, 8 * count}) {
    EXPECT_EQ(value_at<std::uint32_t>(record), bytes);
    EXPECT_EQ(value_at<std::uint32_t>(record + 4 + bytes), bytes);
    record += bytes + 8;
  }
  EXPECT_EQ(static_cast<Index>(fs::file_size(path)), record);
  EXPECT_EQ(value_at<GadgetVector>(268 + 12 * own), (GadgetVector{1, 2, 3}));
  EXPECT_EQ(value_at<GadgetVector>(276 + 12 * (count + own)), (GadgetVector{4, 5, 6}));
  EXPECT_EQ(value_at<Index>(284 + 24 * count + 8 * own), own << 8);
}

TEST_F(WritingRanks, FillAnHdf5FileWithACountAbove32Bits) {
  constexpr Index count = (Index{1} << 32) + 100;
  const Index own = count - 1 - ranks->rank();
  std::array<Index, 1> gap{0};
  on_first_rank(*ranks, [&] {
    gap[0] = create_particle_frame(path, {Precision::float32, 1, 100, "none"}, count, 1e-10, 2048, false);
  });
  ranks->sum(gap);
  ranks->fill(path, [&](SharedFile& file) {
    ByteWriter writer(file, gap[0] + 32 * own);
    writer.put(own);
    writer.put(std::array<float, 6>{0.25, 0.5, 0.75, 1, 2, 3});
    writer.flush();
  });

  InputFile input;
  input.path = path;
  const ParticleFiles files(input);
  EXPECT_EQ(files.count(), count);
  const ParticleFeed feed = files.feed(own, own + 1);
  const Particle particle = feed().front();
  EXPECT_EQ(particle.id, own);
  EXPECT_EQ(particle.x, (Triple{0.25, 0.5, 0.75}));
}

}  // namespace
}  // namespace lapse
