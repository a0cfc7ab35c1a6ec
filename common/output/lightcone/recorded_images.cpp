#include "common/output/lightcone/recorded_images.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/core/byte_buffer.hpp"
#include "common/output/lightcone/cone.hpp"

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

SubdomainMap::SubdomainMap(const Communicator& comm, const Subdomain& own, Index n) : n_(n), cuts_{{{0, n}, {0, n}}} {
  const ByteBuffer gathered = comm.all_gather(std::as_bytes(std::span(&own, 1)));
  std::vector<Subdomain> subdomains;
  for (std::span bytes(gathered); !bytes.empty();) {
    const Subdomain& subdomain = subdomains.emplace_back(unpack<Subdomain>(bytes));
    cuts_[0].insert(cuts_[0].end(), {subdomain.y_begin, subdomain.y_end});
    cuts_[1].insert(cuts_[1].end(), {subdomain.z_begin, subdomain.z_end});
  }
  for (std::vector<Index>& cuts : cuts_) {
    std::ranges::sort(cuts);
    cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  }
  owners_.resize(cuts_[0].size() * cuts_[1].size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    const Subdomain& subdomain = subdomains[rank];
    for_stretches(cuts_[1], subdomain.z_begin, subdomain.z_end - 1, [&](Index z) {
      for_stretches(cuts_[0], subdomain.y_begin, subdomain.y_end - 1,
                    [&](Index y) { owners_[z * cuts_[0].size() + y] = rank; });
    });
  }
}

void SubdomainMap::ranks_near(const Triple& x, double reach, std::vector<int>& ranks) const {
  const auto cell = [&](double at) { return static_cast<Index>(std::floor(at * static_cast<double>(n_))); };
  ranks.clear();
  for_stretches(cuts_[1], cell(x[2] - reach), cell(x[2] + reach), [&](Index z) {
    for_stretches(cuts_[0], cell(x[1] - reach), cell(x[1] + reach), [&](Index y) {
      const int rank = owners_[z * cuts_[0].size() + y];
      if (ranks.empty() || ranks.front() != rank) ranks.push_back(rank);
    });
  });
}

RecordedImages::RecordedImages(const std::vector<Image>& images, double tolerance, const Triple& vertex,
                               const SubdomainMap& subdomains, const Communicator& comm)
    : nearest_(std::numeric_limits<double>::infinity()) {
  std::vector<ByteBuffer> buffers(comm.size());
  std::vector<int> ranks;
  for (const Image& image : images) {
    subdomains.ranks_near({0, vertex[1] + image.r[1], vertex[2] + image.r[2]}, tolerance, ranks);
    for (const int rank : ranks) pack(buffers[rank], image);
  }
  for (const ByteBuffer& buffer : comm.all_to_all(std::move(buffers))) {
    for (std::span bytes(buffer); !bytes.empty();) {
      const Image& image = images_.emplace_back(unpack<Image>(bytes));
      nearest_ = std::min(nearest_, std::sqrt(dot(image.r, image.r)) - tolerance);
    }
  }
  std::ranges::sort(images_, {}, &Image::id);
}

bool RecordedImages::contains(const Image& image, double distance) const {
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
