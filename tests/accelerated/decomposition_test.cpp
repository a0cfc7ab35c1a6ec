#include "accelerated/parallel/decomposition.hpp"

#include <gtest/gtest.h>

#include "accelerated/cpu/locate.hpp"
#include "accelerated/cpu/tiling.hpp"
#include "common/core/errors.hpp"

namespace lapse::parallel {
namespace {

TEST(Partition, GivesEachIndexToTheOneWhoseRangeHoldsIt) {
  for (const Index length : {4, 7, 16, 1080}) {
    for (const int parts : {1, 2, 3, 6, 9, 17}) {
      const Partition decomposition{length, parts};
      EXPECT_EQ(decomposition.range(0).begin, 0);
      EXPECT_EQ(decomposition.range(parts - 1).end, length);
      for (Index i = 0; i < length; ++i) EXPECT_TRUE(decomposition.range(decomposition.owner(i)).contains(i));
    }
  }
}

TEST(Grid, IsSlabsWhileTheyHaveSixteenPlanes) {
  EXPECT_EQ(choose_grid(64, 4).y, 1);
  EXPECT_EQ(choose_grid(63, 4).y, 2);
  EXPECT_EQ(choose_grid(16, 6).z, 3);
  EXPECT_EQ(choose_grid(16, 7).z, 7);
}

TEST(Grid, MustFitTheRanks) {
  EXPECT_THROW(Decomposition(16, {2, 2}, 6, 0), InputError);
  EXPECT_THROW(Decomposition(16, {-2, -3}, 6, 0), InputError);
}

TEST(GhostLinks, PairEachGhostWithItsOwnerEvenPastEmptyParts) {
  for (const int parts : {1, 2, 3, 5, 8}) {
    const Partition decomposition{5, parts};
    for (int part = 0; part < parts; ++part) {
      Index ghosts = 0;
      for (const GhostLink& link : ghost_links(decomposition, part)) {
        for (const GhostLink& back : ghost_links(decomposition, link.peer)) {
          if (back.peer != part) continue;
          ASSERT_EQ(link.ghosts.size(), back.owned.size());
          for (std::size_t i = 0; i < back.owned.size(); ++i, ++ghosts) {
            EXPECT_EQ((decomposition.range(part).begin + link.ghosts[i] + 5) % 5,
                      decomposition.range(link.peer).begin + back.owned[i]);
          }
        }
      }
      EXPECT_EQ(ghosts, decomposition.range(part).size() == 0 ? 0 : ghosts_below + ghosts_above);
    }
  }
}

TEST(Tiling, KeepsDepositsOfOneColourApart) {
  for (const Index n : {4, 5, 37, 130}) {
    for (const int threads : {1, 3, 72}) {
      const cpu::Tiling tiling(cpu::MeshLayout(Decomposition(n, {}, 1, 0)), threads);
      std::vector<int> writers(4 * (n + 2) * (n + 2));
      Index rows = 0;
      for (Index index = 0; index < std::ssize(tiling.tiles()); ++index) {
        const auto& [y, z, colour] = tiling.tiles()[index];
        rows += y.size() * z.size();
        EXPECT_EQ(tiling.tile_of(y.end - 1, z.end - 1), index);
        // A deposit writes from one row below the tile to one above it.
        for (Index k = z.begin; k <= z.end + 1; ++k) {
          for (Index j = y.begin; j <= y.end + 1; ++j) ASSERT_EQ(++writers[(k * (n + 2) + j) * 4 + colour], 1);
        }
      }
      EXPECT_EQ(rows, n * n);
    }
  }
}

TEST(FixedPoint, FindsTheCellOnBothSidesOfEveryFace) {
  using Fixed = formulae::Coordinate<float>;
  for (const Index n : {4, 7, 180, 1080, 65521, 65536}) {
    for (Index face = 0; face < n; ++face) {
      const auto first = static_cast<Fixed::Stored>(divide_up(face << 32, n));
      ASSERT_EQ(cpu::locate<float>(first, n).cell, face);
      ASSERT_EQ(cpu::locate<float>(first - 1U, n).cell, (face + n - 1) % n);
      ASSERT_LT(cpu::locate<float>(first, n).offset, 2e-5);
      ASSERT_GT(cpu::locate<float>(first - 1U, n).offset, 1 - 2e-5);
      ASSERT_EQ(Fixed::cell(Fixed::encode(static_cast<double>(face) / static_cast<double>(n)), n), face);
    }
  }
}

}  // namespace
}  // namespace lapse::parallel
