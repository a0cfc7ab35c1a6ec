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
  cut_y = {n, grid.y};
  cut_z = {n, grid.z};
  cut_kx = {n / 2 + 1, grid.y};
  place_y = rank / grid.z;
  place_z = rank % grid.z;
  y = cut_y.range(place_y);
  z = cut_z.range(place_z);
  kx = cut_kx.range(place_y);
}

std::string Decomposition::description() const {
  const int ranks = cut_z.parts * cut_y.parts;
  return ranks == 1 ? "1 rank" : fmt::format("{} ranks ({} x {})", ranks, cut_z.parts, cut_y.parts);
}

std::vector<HaloLink> halo_links(const Partition& cut, int part) {
  std::map<int, HaloLink> by_peer;
  for (int holder = 0; holder < cut.parts; ++holder) {
    const Range held = cut.range(holder);
    if (held.size() == 0) continue;
    for (const Range side : {Range{-halo_below, 0}, Range{held.size(), held.size() + halo_above}}) {
      for (Index ghost = side.begin; ghost < side.end; ++ghost) {
        const Index global = (held.begin + ghost + cut.length) % cut.length;
        const int owner = cut.owner(global);
        if (holder == part) by_peer[owner].ghosts.push_back(ghost);
        if (owner == part) by_peer[holder].owned.push_back(global - cut.range(part).begin);
      }
    }
  }
  std::vector<HaloLink> links;
  for (auto& [peer, link] : by_peer) {
    link.peer = peer;
    links.push_back(std::move(link));
  }
  return links;
}

}  // namespace lapse::parallel
