// The images of particles that a cone has dealt with, and might meet again in the next cycle.
#pragma once

#include <vector>

#include "common/backend/particles.hpp"
#include "common/core/communicator.hpp"

namespace lapse::lightcone {

/// One periodic copy of a particle. It is known by its position and not by its shift, which changes when the particle
/// crosses a face of the box.
struct Image {
  Index id = 0;
  Triple r{};  ///< from the vertex, as foreseen for the next cycle
};

/// Tells which ranks' subdomains lie near a point.
class SubdomainMap {
 public:
  /// Collective.
  SubdomainMap(const Communicator& comm, const Subdomain& own, Index n);

  /// Those whose subdomains come within `reach` of a periodic copy of `x`, along both y and z. Some may be listed
  /// twice.
  void ranks_near(const Triple& x, double reach, std::vector<int>& ranks) const;

 private:
  Index n_;
  std::array<std::vector<Index>, 2> cuts_;  // along y and z, from 0 to n
  std::vector<int> owners_;                 // of the patches between the cuts, with y fastest
};

class RecordedImages {
 public:
  /// Collective. Gives each of `images` to the ranks that can hold its particle, which is within `tolerance` of the
  /// predicted position.
  RecordedImages(const std::vector<Image>& images, double tolerance, const Triple& vertex,
                 const SubdomainMap& subdomains, const Communicator& comm);

  /// `distance` is |image.r|. Many threads may ask at once.
  [[nodiscard]] bool contains(const Image& image, double distance) const;

 private:
  std::vector<Image> images_;  // by ID
  double nearest_;             // no image that is nearer to the vertex can be one of them
};

}  // namespace lapse::lightcone
