#include "common/output/lightcone/image_memory.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/output/lightcone/cone.hpp"
#include "common/output/lightcone/parcels.hpp"

namespace lapse::lightcone {
namespace {

/// Calls `use` for the stretches between `cuts` that hold some of the periodic cells from `first` to `last`.
template <typename Use>
void for_stretches(const std::vector<Index>& cuts, Index first, Index last, const Use& use) {
  const Index n = cuts.back();
  last = std::min(last, first + n - 1);
  for (Index cell = first; cell <= last;) {
    const Index wrapped = (cell % n + n) % n;
    const auto end = std::ranges::upper_bound(cuts, wrapped);
    use(end - cuts.begin() - 1);
    cell += *end - wrapped;
  }
}

}  // namespace

RodMap::RodMap(const Team& team, const Rod& own, Index n) : n_(n), cuts_{{{0, n}, {0, n}}} {
  const Parcel gathered = team.gather(std::as_bytes(std::span(&own, 1)));
  std::vector<Rod> rods;
  for (std::span bytes(gathered); !bytes.empty();) {
    const Rod& rod = rods.emplace_back(unpack<Rod>(bytes));
    cuts_[0].insert(cuts_[0].end(), {rod.y_begin, rod.y_end});
    cuts_[1].insert(cuts_[1].end(), {rod.z_begin, rod.z_end});
  }
  for (std::vector<Index>& cuts : cuts_) {
    std::ranges::sort(cuts);
    cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  }
  owners_.resize(cuts_[0].size() * cuts_[1].size());
  for (int rank = 0; rank < team.size(); ++rank) {
    const Rod& rod = rods[rank];
    for_stretches(cuts_[1], rod.z_begin, rod.z_end - 1, [&](Index z) {
      for_stretches(cuts_[0], rod.y_begin, rod.y_end - 1, [&](Index y) { owners_[z * cuts_[0].size() + y] = rank; });
    });
  }
}

void RodMap::ranks_near(const Triple& x, double reach, std::vector<int>& ranks) const {
  const auto cell = [&](double at) { return static_cast<Index>(std::floor(at * static_cast<double>(n_))); };
  ranks.clear();
  for_stretches(cuts_[1], cell(x[2] - reach), cell(x[2] + reach), [&](Index z) {
    for_stretches(cuts_[0], cell(x[1] - reach), cell(x[1] + reach), [&](Index y) {
      const int rank = owners_[z * cuts_[0].size() + y];
      if (ranks.empty() || ranks.front() != rank) ranks.push_back(rank);
    });
  });
}

ImageMemory::ImageMemory(const std::vector<Image>& images, double tolerance, const Triple& vertex, const RodMap& rods,
                         const Team& team)
    : nearest_(std::numeric_limits<double>::infinity()) {
  std::vector<Parcel> parcels(team.size());
  std::vector<int> ranks;
  for (const Image& image : images) {
    rods.ranks_near({0, vertex[1] + image.r[1], vertex[2] + image.r[2]}, tolerance, ranks);
    for (const int rank : ranks) pack(parcels[rank], image);
  }
  for (const Parcel& parcel : team.trade(std::move(parcels))) {
    for (std::span bytes(parcel); !bytes.empty();) {
      const Image& image = images_.emplace_back(unpack<Image>(bytes));
      nearest_ = std::min(nearest_, std::sqrt(dot(image.r, image.r)) - tolerance);
    }
  }
  std::ranges::sort(images_, {}, &Image::id);
}

bool ImageMemory::contains(const Image& image, double distance) const {
  if (distance < nearest_) return false;
  auto known = std::ranges::lower_bound(images_, image.id, {}, &Image::id);
  for (; known != images_.end() && known->id == image.id; ++known) {
    // Two images of one particle are at least a box apart.
    const Triple apart{known->r[0] - image.r[0], known->r[1] - image.r[1], known->r[2] - image.r[2]};
    if (dot(apart, apart) < 0.25) return true;
  }
  return false;
}

}  // namespace lapse::lightcone
