#include "common/io/particle_part.hpp"

#include <fmt/format.h>

#include "common/core/errors.hpp"

namespace lapse {

void ParticleColumns::resize(Index count) {
  ids.resize(count);
  positions.resize(3 * count);
  velocities.resize(3 * count);
  masses.resize(count);
}

void ParticlePart::take_counts(const std::vector<Index>& counts) {
  constexpr Index most = Index{1} << 48;
  for (int type = 0; type < std::ssize(counts); ++type) {
    if (counts[type] == 0) continue;
    if (counts[type] < 0 || counts[type] > most) {
      throw BadInput(fmt::format("has a header that claims {} particles of type {}", counts[type], type));
    }
    if (header.count > 0) {
      throw BadInput(
          fmt::format("has {} particles of type {} and {} of type {}, and some would be lost: a file must "
                      "hold a single species",
                      header.count, header.type, counts[type], type));
    }
    header.count = counts[type];
    header.type = type;
  }
}

}  // namespace lapse
