// The queue that writes behind the run's back, and the files that go through it or beside it.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>

#include "common/core/errors.hpp"
#include "common/output/lightcone/gadget_files.hpp"
#include "common/output/lightcone/info_files.hpp"
#include "tests/common/lightcone/records.hpp"
#include "tests/common/lightcone/thread_communicator.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse::lightcone {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;

TEST(FileQueue, NamesAFileOnlyWhenAllRanksHaveFinishedWithIt) {
  const InputFolder folder;
  const fs::path path = folder.path() / "file";
  ThreadCommunicator::run(2, [&](const Communicator& comm) {
    std::promise<void> go;
    FileQueue queue(comm);
    queue.submit(queue.create(path), 1, [&](SharedFile& file) {
      if (comm.rank() == 1) go.get_future().wait();
      file.write_at(comm.rank(), std::as_bytes(std::span("ab").subspan(comm.rank(), 1)));
    });
    queue.publish_finished();
    EXPECT_FALSE(fs::exists(path));
    comm.barrier();
    go.set_value();
    queue.publish_all();
    EXPECT_EQ(read_bytes(path, 10), "ab");
  });
}

TEST(FileQueue, HoldsNoMoreThanItsCapacity) {
  const InputFolder folder;
  std::atomic<int> done = 0;
  FileQueue queue(self_comm(), 30);
  const Index file = queue.create(folder.path() / "file");
  for (int job = 1; job <= 20; ++job) {
    queue.submit(file, 10, [&](SharedFile& /*file*/) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      ++done;
    });
    EXPECT_LE(job - done, 3);
  }
  queue.publish_all();
  EXPECT_EQ(done, 20);
}

TEST(FileQueue, TellsAllRanksOfAFailedWriteAndLeavesNoFile) {
  const InputFolder folder;
  const fs::path path = folder.path() / "file";
  ThreadCommunicator::run(3, [&](const Communicator& comm) {
    FileQueue queue(comm, 1);
    const Index number = queue.create(path);
    for (int job = 0; job < 3; ++job) {
      queue.submit(number, 1,
                   [&](SharedFile& file) { file.write_at(comm.rank() == 1 ? -1 : 0, std::as_bytes(std::span("a"))); });
    }
    EXPECT_THAT([&] { queue.publish_all(); },
                testing::ThrowsMessage<CollectiveError>(testing::HasSubstr(path.string())));
  });
  EXPECT_TRUE(fs::is_empty(folder.path()));
}

TEST(GadgetFiles, AreSplitBeyondTheirCapacityAndReplaceAnOlderWhole) {
  const InputFolder folder;
  const fs::path path = folder.write("cdm", "of an earlier run");
  ThreadCommunicator::run(2, [&](const Communicator& comm) {
    FileQueue queue(comm);
    std::vector<GadgetParticle> own(comm.rank() == 0 ? 4 : 3);
    for (int i = 0; i < std::ssize(own); ++i) own[i].id = 4 * comm.rank() + i;
    GadgetFiles(path, {}, std::ssize(own), 3, comm, queue).add(own);
    queue.publish_all();
  });
  EXPECT_FALSE(fs::exists(path));
  std::vector<Index> ids;
  for (const char* piece : {".0", ".1", ".2"}) {
    const std::vector<std::string> records = read_records(path.string() + piece);
    const GadgetHeader header = values_of<GadgetHeader>(records.at(0)).at(0);
    EXPECT_EQ(header.files, 3);
    EXPECT_EQ(header.total_low[1], 7U);
    EXPECT_EQ(header.count[1] * sizeof(Index), records.at(3).size());
    std::ranges::copy(values_of<Index>(records[3]), std::back_inserter(ids));
  }
  EXPECT_THAT(ids, ElementsAre(0, 1, 2, 3, 4, 5, 6));
}

TEST(InfoFiles, AreCutBackToEarlierCycles) {
  const InputFolder folder;
  OutputSettings output;
  output.path = folder.path().string() + "/";
  output.cones.resize(1);
  const auto cycles_after = [&](Index kept, std::initializer_list<Index> appended) {
    InfoFiles files(output, 0, kept);
    for (const Index cycle : appended) files.append({.cycle = cycle});
    const std::vector<std::string> lines = read_lines(folder.path() / "lightcone_info.dat", mebibyte);
    std::vector<Index> cycles;
    for (const InfoBytes& row : values_of<InfoBytes>(read_bytes(folder.path() / "lightcone_info.bin", mebibyte))) {
      cycles.push_back(to_info_row(row).cycle);
      EXPECT_EQ(std::stoi(lines.at(7 + cycles.size())), cycles.back());
    }
    return cycles;
  };
  EXPECT_THAT(cycles_after(9, {3, 4, 5, 4, 5, 6}), ElementsAre(3, 4, 5, 4, 5, 6));
  EXPECT_THAT(cycles_after(6, {}), ElementsAre(3, 4, 5));
  EXPECT_THAT(cycles_after(5, {5}), ElementsAre(3, 4, 5));
  EXPECT_THAT(cycles_after(0, {7}), ElementsAre(7));
}

}  // namespace
}  // namespace lapse::lightcone
