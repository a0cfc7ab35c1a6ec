#include "accelerated/parallel/decomposition.hpp"

#include <fmt/format.h>

#include <map>

#include "common/core/errors.hpp"

namespace lapse::parallel {

RankGrid choose_grid(Index n, int ranks) {
  constexpr Index thinnest_slab = 16;
  if (n / ranks >= thinnest_slab) return {.z = ranks, .y = 1};
  int along_y = 1;
  for (int divisor = 2; divisor * divisor <= ranks; ++divisor) {
    if (ranks % divisor == 0) along_y = divisor;
  }
  return {.z = ranks / along_y, .y = along_y};
}

Decomposition::Decomposition(Index side, RankGrid grid, int ranks, int rank) : n(side) {
  if (grid.y == 0 && grid.z == 0) grid = choose_grid(n, ranks);
  if (grid.y < 1 || Index{grid.y} * grid.z != ranks) {
    throw InputError(fmt::format("a grid of {} x {} ranks does not fit the {} that run", grid.z, grid.y, ranks));
  }
  partition_y = {n, grid.y};
  partition_z = {n, grid.z};
  partition_kx = {n / 2 + 1, grid.y};
  coord_y = rank / grid.z;
  coord_z = rank % grid.z;
  y = partition_y.range(coord_y);
  z = partition_z.range(coord_z);
  kx = partition_kx.range(coord_y);
}

std::string Decomposition::description() const {
  const int ranks = partition_z.parts * partition_y.parts;
  return ranks == 1 ? "1 rank" : fmt::format("{} ranks ({} x {})", ranks, partition_z.parts, partition_y.parts);
}

std::vector<GhostLink> ghost_links(const Partition& decomposition, int part) {
  std::map<int, GhostLink> by_peer;
  for (int holder = 0; holder < decomposition.parts; ++holder) {
    const Range held = decomposition.range(holder);
    if (held.size() == 0) continue;
    for (const Range side : {Range{-ghosts_below, 0}, Range{held.size(), held.size() + ghosts_above}}) {
      for (Index ghost = side.begin; ghost < side.end; ++ghost) {
        const Index global = (held.begin + ghost + decomposition.length) % decomposition.length;
        const int owner = decomposition.owner(global);
        if (holder == part) by_peer[owner].ghosts.push_back(ghost);
        if (owner == part) by_peer[holder].owned.push_back(global - decomposition.range(part).begin);
      }
    }
  }
  std::vector<GhostLink> links;
  for (auto& [peer, link] : by_peer) {
    link.peer = peer;
    links.push_back(std::move(link));
  }
  return links;
}

}  // namespace lapse::parallel
