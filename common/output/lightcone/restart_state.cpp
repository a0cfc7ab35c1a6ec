#include "common/output/lightcone/restart_state.hpp"

#include <algorithm>

#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"

namespace lapse::lightcone {
namespace {

constexpr double far_away = -1;  // in place of a speed limit
constexpr double not_saved = -2;

struct Identity {
  std::int32_t cone = 0;
  std::int32_t species = 0;
  Triple vertex{};
  double redshift = 0;
  bool operator==(const Identity&) const = default;
};

/// Is followed by its images.
struct Entry {
  Identity identity;
  double speed_limit = 0;
  Index images = 0;
};

Identity identity_of(const ParticleCone& particles) {
  const Cone& cone = particles.cone();
  return {cone.number, particles.species(), cone.settings.vertex, cone.settings.redshift};
}

void read_part(std::span<const std::byte> bytes, std::span<ParticleCone> cones, std::vector<double>& speed_limits) {
  const auto require = [&](Index count, Index size) {
    if (count < 0 || count > std::ssize(bytes) / size) throw InputError("the checkpoint's light cones are cut short");
  };
  while (!bytes.empty()) {
    require(1, sizeof(Entry));
    const auto entry = unpack<Entry>(bytes);
    require(entry.images, sizeof(Image));
    const auto cone = std::ranges::find(cones, entry.identity, identity_of);
    if (cone != cones.end()) speed_limits[cone - cones.begin()] = entry.speed_limit;
    for (Index i = 0; i < entry.images; ++i) {
      const auto image = unpack<Image>(bytes);
      if (cone != cones.end()) cone->restart_state.images.push_back(image);
    }
  }
}

}  // namespace

ByteBuffer save_restart_states(std::span<const ParticleCone> cones) {
  ByteBuffer bytes;
  for (const ParticleCone& cone : cones) {
    const auto& [speed_limit, images] = cone.restart_state;
    pack(bytes, Entry{identity_of(cone), speed_limit.value_or(far_away), std::ssize(images)});
    pack_all(bytes, std::span(images));
  }
  return bytes;
}

void restore_restart_states(std::span<ParticleCone> cones, const std::vector<ByteBuffer>& parts,
                            const Communicator& comm) {
  std::vector<double> speed_limits(cones.size(), not_saved);
  collective_try(comm, [&] {
    for (const ByteBuffer& part : parts) read_part(part, cones, speed_limits);
  });
  comm.max(speed_limits);
  for (std::size_t i = 0; i < cones.size(); ++i) {
    if (speed_limits[i] == not_saved) continue;
    cones[i].restart_state.speed_limit = speed_limits[i] == far_away ? std::nullopt : std::optional(speed_limits[i]);
  }
}

}  // namespace lapse::lightcone
