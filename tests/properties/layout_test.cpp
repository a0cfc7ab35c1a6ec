// Wherever data are put, in files or on ranks, each item is found again exactly once.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "accelerated/parallel/decomposition.hpp"
#include "common/core/errors.hpp"
#include "common/core/text_file.hpp"
#include "common/io/field_file.hpp"
#include "common/io/gadget_file.hpp"
#include "common/io/particle_files.hpp"
#include "common/output/gadget_hdf5.hpp"
#include "common/output/gadget_snapshots.hpp"
#include "common/output/hdf5_snapshots.hpp"
#include "common/run/checkpoint/container.hpp"
#include "reference/reference.hpp"
#include "tests/common/settings/input_folder.hpp"
#include "tests/properties/draws.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;
using parallel::Decomposition;
using parallel::GhostLink;
using parallel::Partition;
using ById = std::map<Index, Particle>;

/// Half of them are on a face of the box, or closer to one than single precision resolves.
double draw_coordinate() {
  const std::array choices{draw_real(0, 1), draw_real(0, 1), 0.0, 1 - std::ldexp(draw_real(1, 2), -27)};
  return choices[draw_integer(0, 3)];
}

/// The first has the ID 0, which every tracer factor keeps.
std::vector<Particle> draw_particles() {
  std::vector<Particle> particles(draw_integer(1, 20));
  const Index largest_gap = draw_flag() ? 3 : Index{1} << 56;
  Index id = 0;
  for (Particle& particle : particles) {
    particle.id = std::exchange(id, id + draw_integer(1, largest_gap));
    for (double& x : particle.x) x = draw_coordinate();
    for (double& q : particle.q) q = draw_real(-0.01, 0.01);
  }
  return particles;
}

std::unique_ptr<Backend> backend_with(const std::vector<Particle>& particles) {
  auto backend = reference::make_backend({.n = 4, .four_pi_g = 1});
  backend->add_species(0.1, [&](const Subdomain& /*subdomain*/, const auto& take) { take(particles); });
  return backend;
}

GadgetSnapshot draw_snapshot() {
  const double redshift = draw_real(0, 200);
  return {.cosmology = {},
          .box_size = draw_real(1, 1e4),
          .particle_mass = 0.1,
          .tracer_factor = draw_integer(1, 7),
          .redshift = redshift};
}

/// In two shares, as on two ranks.
ById read_back(const ParticleFiles& files) {
  ById found;
  const Index decomposition = draw_integer(0, files.count());
  for (const ParticleFeed& feed : {files.feed(0, decomposition), files.feed(decomposition, files.count())}) {
    for (auto piece = feed(); !piece.empty(); piece = feed()) {
      for (const Particle& particle : piece) RC_ASSERT(found.emplace(particle.id, particle).second);
    }
  }
  return found;
}

void assert_same(const std::vector<Particle>& expected, const ById& found, double tolerance) {
  RC_ASSERT(found.size() == expected.size());
  for (const auto& [id, x, q] : expected) {
    const Particle& other = found.at(id);
    for (int axis = 0; axis < 3; ++axis) {
      RC_ASSERT(other.x[axis] >= 0.0);
      RC_ASSERT(other.x[axis] < 1.0);
      RC_ASSERT(std::abs(std::remainder(other.x[axis] - x[axis], 1.0)) <= tolerance);
      RC_ASSERT(std::abs(other.q[axis] - q[axis]) <= tolerance * std::abs(q[axis]));
    }
  }
}

RC_GTEST_PROP(Snapshots, InGadgetsFormatsGiveBackTheTracersFromAnyNumberOfFiles, ()) {
  std::vector<Particle> particles = draw_particles();
  const GadgetSnapshot snapshot = draw_snapshot();
  const InputFolder folder;
  fs::path path = folder.path() / "snap";
  if (const auto slabs = static_cast<int>(draw_integer(0, 20)); draw_flag()) {
    write_gadget_hdf5(path, *backend_with(particles), 0, {snapshot, 1 / (1 + snapshot.redshift)});
  } else if (slabs == 0) {
    write_gadget(path, *backend_with(particles), 0, {snapshot, 1 / (1 + snapshot.redshift)});
  } else {
    write_gadget_slabs(path, *backend_with(particles), 0, {snapshot, 1 / (1 + snapshot.redshift)}, slabs);
    path += fmt::format(".{}", draw_integer(0, slabs - 1));
  }

  const ParticleFiles files({path, ""});
  std::erase_if(particles, [&](const Particle& particle) { return particle.id % snapshot.tracer_factor != 0; });
  assert_same(particles, read_back(files), 2e-7);
  const double mass = snapshot.particle_mass * static_cast<double>(snapshot.tracer_factor);
  RC_ASSERT(std::abs(files.particle_mass(snapshot.box_size) / mass - 1) < 1e-12);
  RC_ASSERT(std::abs(files.box_sizes(std::nullopt).at(0) / snapshot.box_size - 1) < 1e-12);
  RC_ASSERT(files.header().a.value_or(0) == (1 / (1 + snapshot.redshift)));
}

RC_GTEST_PROP(Snapshots, OfRawParticlesKeepEveryBit, ()) {
  const std::vector<Particle> particles = draw_particles();
  Settings settings;
  settings.n = 4;
  settings.box_size = 100;
  settings.species.resize(1);
  const InputFolder folder;
  write_particles(folder.path() / "cdm.h5", *backend_with(particles), 0, 0.1, settings, 1);
  assert_same(particles, read_back(ParticleFiles({folder.path() / "cdm.h5", ""})), 0);
}

RC_GTEST_PROP(Snapshots, OfAFieldKeepEveryBitAtItsNode, ()) {
  Settings settings;
  const Index n = settings.n = draw_integer(4, 9);
  settings.box_size = 100;
  const double slope = draw_real(1, 2);
  const auto field = [=](Index x, Index y, Index z) { return slope * static_cast<double>(x + n * (y + n * z)); };
  const auto backend = reference::make_backend({.n = n, .four_pi_g = 1});
  backend->load_field(MetricField::phi, field);
  const InputFolder folder;
  write_field(folder.path() / "phi.h5", *backend, Quantity::phi, settings, 1);

  const NodeValues found = read_field_file({folder.path() / "phi.h5", ""}, *backend);
  for (Index i = 0; i < n * n * n; ++i) {
    RC_ASSERT(found(i % n, i / n % n, i / (n * n)) == field(i % n, i / n % n, i / (n * n)));
  }
}

RC_GTEST_PROP(GadgetFiles, HoldNoCoordinateOutsideTheBoxHoweverFarTheLastMoveGoes, ()) {
  const GadgetSnapshot snapshot = draw_snapshot();
  const double later = 1 + std::ldexp(draw_real(-1, 1), -static_cast<int>(draw_integer(1, 50)));
  const GadgetTracers tracers{snapshot, later / (1 + snapshot.redshift), 0.01};
  const double box = gadget_header(snapshot, 1, 1, 1).box_size;
  for (const Particle& particle : draw_particles()) {
    for (const double x : tracers.convert(particle, {}).position) {
      RC_ASSERT(x >= 0.0);
      RC_ASSERT(x < box);
    }
  }
}

/// At rest, and with positions that are not wrapped.
void write_as_they_are(const fs::path& path, const std::vector<Particle>& particles, const GadgetSnapshot& snapshot) {
  const GadgetHeader header = gadget_header(snapshot, std::ssize(particles), std::ssize(particles), 1);
  GadgetFile file(path, self_comm(), header, 0);
  for (const Particle& particle : particles) {
    GadgetParticle stored{.id = particle.id};
    for (int axis = 0; axis < 3; ++axis) stored.position[axis] = static_cast<float>(particle.x[axis] * header.box_size);
    file.add(stored);
  }
  file.finish();
}

RC_GTEST_PROP(GadgetFiles, AreWrappedIntoTheBoxFromEitherSide, ()) {
  std::vector<Particle> particles = draw_particles();
  for (Particle& particle : particles) {
    particle.q = {};
    for (double& x : particle.x) x = std::clamp(x + static_cast<double>(draw_integer(-1, 1)), -0.99, 1.99);
  }
  const InputFolder folder;
  write_as_they_are(folder.path() / "ics", particles, draw_snapshot());
  assert_same(particles, read_back(ParticleFiles({folder.path() / "ics", ""})), 2e-7);
}

RC_GTEST_PROP(GadgetFiles, AreRefusedIfTheirHeaderClaimsMoreThanTheyHold, ()) {
  const std::vector<Particle> particles = draw_particles();
  const InputFolder folder;
  write_as_they_are(folder.path() / "ics", particles, draw_snapshot());
  // With 2^30 more, the length of each block is the same in the 32 bits of its markers.
  const std::array surplus{draw_integer(1, 40), draw_integer(1, 3) << 30, draw_integer(1, Index{1} << 31)};
  const auto claimed = static_cast<std::uint32_t>(std::ssize(particles) + surplus[draw_integer(0, 2)]);
  std::string bytes = read_bytes(folder.path() / "ics", mebibyte);
  for (const std::size_t offset : {8, 104}) std::memcpy(&bytes[offset], &claimed, sizeof claimed);

  std::string refusal;
  try {
    const ParticleFiles files({folder.write("ics", bytes), ""});
  } catch (const InputError& error) {
    refusal = error.what();
  }
  RC_ASSERT(refusal.find(fmt::format(" {} particles", claimed)) != std::string::npos);
}

RC_GTEST_PROP(Checkpoints, GiveBackPiecesThatCameInAnyOrderAndNoticeAnyChangedBit, ()) {
  std::vector<std::pair<Index, std::string>> pieces(draw_integer(1, 8));
  std::string data;
  for (auto& [offset, piece] : pieces) {
    offset = std::ssize(data);
    piece.assign(draw_integer(0, 300), static_cast<char>(draw_integer(-128, 127)));
    data += piece;
  }
  shuffle(pieces);
  const std::string index(draw_integer(0, 50), 'i');
  const InputFolder folder;
  const fs::path path = folder.path() / "state";
  ContainerWriter writer(path, 1, index, std::ssize(data), self_comm());
  for (const auto& [offset, piece] : pieces) writer.write(offset, std::as_bytes(std::span(piece)));
  writer.publish();

  ContainerReader reader(path, self_comm());
  std::string found(data.size(), '?');
  reader.read(0, std::as_writable_bytes(std::span(found)));
  RC_ASSERT(reader.index() == index);
  RC_ASSERT(found == data);

  std::string bytes = read_bytes(path, mebibyte);
  char& hit = bytes[draw_integer(0, std::ssize(bytes) - 1)];
  hit = static_cast<char>(hit ^ (1 << draw_integer(0, 7)));
  RC_ASSERT_THROWS(ContainerReader(folder.write("changed", bytes), self_comm()));
}

RC_GTEST_PROP(Partitions, AreEvenAndAgreeWithTheirOwnersAtAnySize, ()) {
  const Partition decomposition{draw_integer(1, draw_flag() ? 40 : 65536),
                                static_cast<int>(draw_integer(1, 1'000'000))};
  const Index i = draw_integer(0, decomposition.length - 1);
  const int owner = decomposition.owner(i);
  RC_ASSERT(owner < decomposition.parts);
  RC_ASSERT(decomposition.range(owner).contains(i));
  const auto part = static_cast<int>(draw_integer(0, decomposition.parts - 1));
  RC_ASSERT(std::abs(decomposition.range(part).size() * decomposition.parts - decomposition.length) <
            Index{decomposition.parts});
  RC_ASSERT(decomposition.range(part).end ==
            (part + 1 < decomposition.parts ? decomposition.range(part + 1).begin : decomposition.length));
}

RC_GTEST_PROP(Decompositions, GiveEachRowOfCellsAndOfModesToOneRank, ()) {
  const Index n = draw_integer(4, 70);
  const parallel::RankGrid grid{static_cast<int>(draw_integer(1, 12)), static_cast<int>(draw_integer(1, 12))};
  const parallel::RankGrid asked = draw_flag() ? grid : parallel::RankGrid{};
  std::vector<Index> rows(n * n);
  std::vector<Index> modes(n * (n / 2 + 1));
  for (int rank = 0; rank < grid.z * grid.y; ++rank) {
    const Decomposition decomposition(n, asked, grid.z * grid.y, rank);
    for (Index z = decomposition.z.begin; z < decomposition.z.end; ++z) {
      for (Index y = decomposition.y.begin; y < decomposition.y.end; ++y)
        rows.at(y * n + z) += decomposition.owner(y, z) == rank ? 1 : 2;
      for (Index kx = decomposition.kx.begin; kx < decomposition.kx.end; ++kx) ++modes.at(kx * n + z);
    }
  }
  RC_ASSERT(std::ranges::count(rows, 1) == std::ssize(rows));
  RC_ASSERT(std::ranges::count(modes, 1) == std::ssize(modes));
}

RC_GTEST_PROP(Ghosts, GetEachGhostOnceFromTheRankThatOwnsItsPeriodicImage, ()) {
  const Partition decomposition{draw_integer(4, 40), static_cast<int>(draw_integer(1, 50))};
  const int part = decomposition.owner(draw_integer(0, decomposition.length - 1));
  const parallel::Range own = decomposition.range(part);
  std::vector<Index> ghosts;
  for (const GhostLink& link : ghost_links(decomposition, part)) {
    const std::vector<GhostLink> of_peer = ghost_links(decomposition, link.peer);
    const auto back = std::ranges::find(of_peer, part, &GhostLink::peer);
    RC_ASSERT(back - of_peer.begin() < std::ssize(of_peer));
    RC_ASSERT(back->owned.size() == link.ghosts.size());
    for (std::size_t i = 0; i < link.ghosts.size(); ++i) {
      const Index sent = decomposition.range(link.peer).begin + back->owned[i];
      RC_ASSERT(decomposition.range(link.peer).contains(sent));
      RC_ASSERT(sent == (own.begin + link.ghosts[i] + decomposition.length) % decomposition.length);
      ghosts.push_back(link.ghosts[i]);
    }
  }
  std::ranges::sort(ghosts);
  const std::vector<Index> needed{-1, own.size(), own.size() + 1};
  RC_ASSERT(ghosts == needed);
}

}  // namespace
}  // namespace lapse
