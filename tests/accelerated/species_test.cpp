#include <gtest/gtest.h>

#include <random>
#include <set>

#include "accelerated/cpu/engine.hpp"

namespace lapse::cpu {
namespace {

constexpr Index n = 21;
constexpr Index count = 20000;

/// Hot particles in an empty mesh.
class SortingRanks : public testing::Test {
 protected:
  static std::vector<Particle> draw() {
    std::mt19937_64 random(7);
    std::uniform_real_distribution<double> uniform;
    std::vector<Particle> particles(count);
    for (Index id = 0; id < count; ++id) {
      particles[id].id = (Index{1} << 33) + id;
      for (double& x : particles[id].x) x = uniform(random);
      for (double& q : particles[id].q) q = uniform(random) - 0.5;
    }
    return particles;
  }

  void drift(float time, Index round_size) {
    const formulae::NewtonianPush<float, 2> push{{phi.nodes(), phi.nodes(), phi.nodes()}, 0, time};
    EXPECT_TRUE(engine.push(push, species));
    species.migrate(round_size);
  }

  void expect_each_once_in_its_row() {
    const parallel::Decomposition& decomposition = engine.domain().decomposition;
    std::vector<Index> seen(count);
    for (Index row = 0; row < std::ssize(species.rows()); ++row) {
      const ParticleList<float>& list = species.rows()[row];
      EXPECT_EQ(std::ssize(list.blocks), parallel::divide_up(list.size, block_size));
      for (Index i = 0; i < list.size; ++i) {
        ++seen.at(list[i].id - (Index{1} << 33));
        EXPECT_EQ(static_cast<Index>(Coordinate<float>::decode(list[i].x[1]) * n),
                  decomposition.y.begin + row % decomposition.y.size());
        EXPECT_EQ(static_cast<Index>(Coordinate<float>::decode(list[i].x[2]) * n),
                  decomposition.z.begin + row / decomposition.y.size());
      }
    }
    engine.domain().all->sum(seen);
    EXPECT_EQ(seen, std::vector<Index>(count, 1));
  }

  Engine<float> engine{n, {}, supported_instruction_sets().back()};
  Mesh<float> phi = engine.make_mesh();
  std::vector<Particle> particles = draw();
  Species<float> species =
      engine.make_species(1, [this](const Subdomain& /*subdomain*/, const auto& take) { take(particles); });
};

TEST_F(SortingRanks, KeepsEveryParticleInItsRowHoweverFarItMoves) {
  EXPECT_EQ(species.count(), count);
  for (const float time : {0.0F, 0.01F, 0.2F, 5.0F}) {
    drift(time, Index{1} << 18);
    expect_each_once_in_its_row();
  }
}

TEST_F(SortingRanks, MigratesInRoundsWhenFewMayTravelAtOnce) {
  drift(1, 333);
  expect_each_once_in_its_row();
}

TEST_F(SortingRanks, RefusesAParticleOutsideTheBox) {
  const Particle outside{0, {0.5, 1.0, 0.5}, {}};
  EXPECT_THROW((void)engine.make_species(
                   1, [&](const Subdomain& /*subdomain*/, const auto& take) { take(std::span(&outside, 1)); }),
               std::invalid_argument);
}

TEST(BlockPool, ReusesWhatAnotherThreadGaveBack) {
  if (parallel::thread_count() < 2) GTEST_SKIP() << "needs two threads";
  BlockPool<float> pool;
  std::set<Block<float>*> ever_taken;
  for (int round = 0; round < 50; ++round) {
    std::vector<Block<float>*> taken(1000);
    for (auto& block : taken) block = pool.take(0);
    EXPECT_EQ(std::set(taken.begin(), taken.end()).size(), taken.size());
    ever_taken.insert(taken.begin(), taken.end());
    for (auto* block : taken) pool.give_back(block, 1);
  }
  EXPECT_LT(ever_taken.size(), 2000U);
}

}  // namespace
}  // namespace lapse::cpu
