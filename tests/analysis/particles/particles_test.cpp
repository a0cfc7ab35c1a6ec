#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <random>
#include <thread>

#include "analysis/particles/friends_of_friends.hpp"
#include "analysis/particles/particle_spectrum.hpp"
#include "analysis/particles/proximity.hpp"
#include "common/core/errors.hpp"
#include "common/io/gadget_format.hpp"
#include "common/io/particle_files.hpp"

namespace lapse::analysis {
namespace {

/// One rank with three threads.
class ThreadedCommunicator final : public Communicator {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  void barrier() const override {}
  void sum(std::span<double>) const override {}
  void sum(std::span<Index>) const override {}
  void max(std::span<double>) const override {}
  void exclusive_sum(std::span<Index> values) const override { self_comm().exclusive_sum(values); }
  [[nodiscard]] std::vector<std::byte> all_gather(std::span<const std::byte>) const override { return {}; }
  [[nodiscard]] std::vector<std::vector<std::byte>> all_to_all(
      std::vector<std::vector<std::byte>> buffers) const override {
    return buffers;
  }
  [[nodiscard]] std::unique_ptr<SharedFile> open(const std::filesystem::path&) const override { return nullptr; }
  [[nodiscard]] int threads() const override { return 3; }
  void parallel_for(Index items, const std::function<void(Index, int)>& body) const override {
    std::atomic<Index> next = 0;
    std::array<std::jthread, 3> workers;
    for (int thread = 0; thread < threads(); ++thread) {
      workers[thread] = std::jthread([&, thread] {
        for (Index item = next++; item < items; item = next++) body(item, thread);
      });
    }
  }
};

class Points {
 public:
  /// A cube of this side about the centre, wrapped into the box.
  Points& add(int count, const Triple& centre, double side) {
    std::uniform_real_distribution<double> offset(-side / 2, side / 2);
    for (int i = 0; i < count; ++i) {
      for (double& x : all.emplace_back(centre)) x = std::fmod(x + offset(random_) + 1, 1);
    }
    return *this;
  }

  std::vector<Triple> all;

 private:
  std::mt19937 random_{11};
};

/// For each point, the first one of its group.
std::vector<Index> search_all_pairs(const std::vector<Triple>& points, double length) {
  const auto are_friends = [&](const double* a, const double* b) {
    double square = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double apart = a[axis] - b[axis] - std::round(a[axis] - b[axis]);
      square += apart * apart;
    }
    return square < length * length;
  };
  std::vector<Index> firsts(points.size(), -1);
  for (Index first = 0; first < std::ssize(points); ++first) {
    if (firsts[first] >= 0) continue;
    firsts[first] = first;
    for (std::vector open{first}; !open.empty();) {
      const Triple member = points[open.back()];
      open.pop_back();
      for (Index other = first; other < std::ssize(points); ++other) {
        if (firsts[other] >= 0 || !are_friends(member.data(), points[other].data())) continue;
        firsts[other] = first;
        open.push_back(other);
      }
    }
  }
  return firsts;
}

void expect_groups_of_all_pairs(const std::vector<Triple>& points, double length) {
  std::vector<Index> groups = friends_of_friends(points, length, ThreadedCommunicator());
  std::map<Index, Index> firsts;
  for (Index i = 0; i < std::ssize(groups); ++i) groups[i] = firsts.try_emplace(groups[i], i).first->second;
  EXPECT_EQ(groups, search_all_pairs(points, length)) << "for the length " << length;
}

TEST(FriendsOfFriends, MatchesAllPairsInAUniformFieldUpToPercolation) {
  for (const double length : {0.02, 0.07, 0.1, longest_link}) {
    expect_groups_of_all_pairs(Points().add(500, {0.5, 0.5, 0.5}, 1).all, length);
  }
}

TEST(FriendsOfFriends, MatchesAllPairsAcrossEveryFaceEdgeAndCorner) {
  Points points;
  for (int index = 0; index < 8; ++index) {
    points.add(100, {0.5 * (index & 1), 0.25 * (index & 2), 0.125 * (index & 4)}, 0.04);
  }
  for (const double length : {0.004, 0.007, 0.0071}) expect_groups_of_all_pairs(points.all, length);
}

TEST(FriendsOfFriends, MatchesAllPairsBetweenDenseClumpsThatBarelyTouchOrMiss) {
  Points points;
  points.add(250, {0.995, 0.3, 0.3}, 0.004).add(250, {0.005, 0.306, 0.304}, 0.004).add(100, {0.005, 0.3, 0.29}, 0);
  for (const double length : {0.006, 0.007, 0.0075, 0.008, 0.013}) expect_groups_of_all_pairs(points.all, length);
}

TEST(Proximity, FindsTheClosestPair) {
  Points first, second;
  first.add(300, {0.3, 0.3, 0.3}, 0.1).add(200, {0.45, 0.55, 0.3}, 0.1);
  second.add(400, {0.45, 0.4, 0.35}, 0.1);
  double closest = 1;
  for (const Triple& a : first.all) {
    for (const Triple& b : second.all) closest = std::min(closest, std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]));
  }
  EXPECT_TRUE(come_within(first.all, second.all, closest * (1 + 1e-9)));
  EXPECT_FALSE(come_within(first.all, second.all, closest * (1 - 1e-9)));
}

TEST(InterlacedDensity, GivesEveryModeOfOnePointMassTheModulusOne) {
  const ThreadedCommunicator comm;
  for (const Triple& position : {Triple{0, 1, 0.999}, Triple{0.37, 0.02, 0.5}}) {
    InterlacedDensity density(15, comm);
    density.add(std::span(&position, 1));
    const std::vector<SpectrumBins> found = std::move(density).multipoles(1000, std::nullopt);
    double modes = 0;
    for (const BinSums& bin : found.at(0).sums()) {
      const double k = bin.k / bin.count;
      if (bin.count == 0 || k > 0.8 * std::numbers::pi * 15) continue;
      EXPECT_NEAR(bin.power / bin.count * 2 * std::pow(std::numbers::pi, 2) / std::pow(k, 3), 1, 5e-3);
      modes += bin.count;
    }
    EXPECT_GT(modes, 800);
  }
}

/// A format-1 file of two particles, with whatever bytes a test gives it.
class DamagedGadgetFile : public testing::Test {
 protected:
  DamagedGadgetFile() {
    add_record(gadget_header({.cosmology = {}, .box_size = 1, .particle_mass = 0.5}, 2, 2, 1));
    add_record(std::array<float, 6>{1, 2, 3, 4, 5, 6});
    add_record(std::array<float, 6>{});
    add_record(std::array<Index, 2>{8, 9});
  }
  ~DamagedGadgetFile() override { std::filesystem::remove(path_); }

  template <typename Payload>
  void add_record(const Payload& payload) {
    const auto marker = std::bit_cast<std::array<char, 4>>(std::uint32_t{sizeof payload});
    whole.append(marker.data(), 4).append(reinterpret_cast<const char*>(&payload), sizeof payload);
    whole.append(marker.data(), 4);
  }

  [[nodiscard]] Index last_id(const std::string& bytes) const {
    std::ofstream(path_, std::ios::binary) << bytes;
    const ParticleFiles files({path_, ""});
    const ParticleFeed feed = files.feed(0, files.count());
    return feed().back().id;
  }

  std::string whole;

 private:
  std::filesystem::path path_ = std::filesystem::temp_directory_path() / fmt::format("lapse-gadget-{}", getpid());
};

TEST_F(DamagedGadgetFile, IsRefusedAtEveryShorterLength) {
  EXPECT_EQ(last_id(whole), 9);
  for (std::size_t length = 0; length < whole.size(); ++length) {
    EXPECT_THROW((void)last_id(whole.substr(0, length)), InputError) << length;
  }
}

TEST_F(DamagedGadgetFile, IsRefusedOrReadAlikeWithAnyByteBeforeTheIdsChanged) {
  for (std::size_t index = 0; index + 20 < whole.size(); ++index) {
    std::string bytes = whole;
    bytes[index] = static_cast<char>(~bytes[index]);
    try {
      EXPECT_EQ(last_id(bytes), 9) << index;
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), testing::HasSubstr("lapse-gadget"));
    }
  }
}

}  // namespace
}  // namespace lapse::analysis
