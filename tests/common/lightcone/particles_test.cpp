// Particle cones against an enumeration of all images of particles whose whole paths are known.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "common/core/errors.hpp"
#include "common/output/lightcone/restart_state.hpp"
#include "tests/common/lightcone/records.hpp"
#include "tests/common/lightcone/thread_communicator.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse::lightcone {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double box_size = 300;
constexpr Index mesh = 8;

struct Scene {
  ConeSettings cone{.vertex = {30, 290, 140}, .near = 100, .far = 600};
  Index particles = 100;
  double momentum = 0.003;  ///< the largest
  double jolt = 0;          ///< the largest random kick in a step, which the cone cannot foresee
  std::vector<double> steps{0.4, 0.4, 0.05, 0.9, 1e-8, 1e-8, 0.3, 0.6, 0.1, 0.35};
  Index observed_in = 10;
  Gravity gravity = Gravity::general_relativity;
};

double length(const Triple& r) { return std::hypot(r[0], r[1], r[2]); }

/// Particles that move from z = 1 on as the leapfrog moves them, and a cone on them.
class Flight {
 public:
  explicit Flight(const Scene& scene) : scene_(scene), info_{"cdm", scene.particles, 0.01} {
    cycles_.emplace_back().a = 0.5;
    for (const double dtau : scene.steps) {
      Cycle& last = cycles_.back();
      last.dtau = dtau;
      last.a_drift = background_.advance(last.a, dtau / 2);
      Cycle next;
      next.number = last.number + 1;
      next.a = background_.advance(last.a_drift, dtau / 2);
      next.tau = last.tau + dtau;
      next.dtau_old = dtau;
      next.lag = {dtau / 2};
      cycles_.push_back(next);
    }
    for (Cycle& cycle : cycles_) cycle.hubble = background_.hubble(cycle.a);
    settings_.box_size = box_size;
    settings_.n = mesh;
    settings_.courant_factor = mesh * std::ranges::max(scene.steps);
    settings_.gravity = scene.gravity;
    settings_.species.resize(1);
    settings_.output.path = folder_.path().string() + "/";
    settings_.output.cones = {scene.cone};
    settings_.output.cones[0].redshift = 1 / cycles_[scene.observed_in].a - 1;
    fly();
  }

  Index file_capacity = gadget_capacity;
  Index held_particles = 1 << 20;
  std::vector<ByteBuffer> saved;  ///< by the last run, for the next
  std::vector<int> reads;         ///< by each rank in the last run

  void run(RankGrid grid, Index begin = 0, Index end = 1000) {
    const std::vector<ByteBuffer> parts = std::exchange(saved, std::vector<ByteBuffer>(grid.size()));
    reads.assign(grid.size(), 0);
    ThreadCommunicator::run(grid.size(), [&](const Communicator& comm) {
      const Subdomain subdomain = grid.subdomain(comm.rank(), mesh);
      const SubdomainMap subdomains(comm, subdomain, mesh);
      FileQueue queue(comm);
      const ConeContext context{comm, subdomain, subdomains, queue, file_capacity, held_particles};
      const Cone cone(0, settings_, background_, cycles_);
      ParticleCone particles(cone, settings_, 0, info_, context);
      restore_restart_states({&particles, 1}, comm.rank() == comm.size() - 1 ? parts : std::vector<ByteBuffer>(), comm);
      for (Index i = begin; i < std::min(end, std::ssize(cycles_)); ++i) {
        particles.record(cycles_[i], [&] { return view(states_[i], subdomain, reads[comm.rank()]); });
      }
      queue.publish_all();
      saved[comm.rank()] = save_restart_states({&particles, 1});
    });
  }

  /// Positions are in box units, and unwrapped.
  [[nodiscard]] std::multimap<Index, Triple> written() const {
    std::multimap<Index, Triple> all;
    for (const auto& file : std::filesystem::directory_iterator(folder_.path())) {
      const std::vector<std::string> records = read_records(file.path());
      const auto positions = values_of<GadgetVector>(records.at(1));
      const auto ids = values_of<Index>(records.at(3));
      EXPECT_LE(std::ssize(ids), file_capacity);
      for (std::size_t i = 0; i < ids.size(); ++i) {
        const auto& [x, y, z] = positions.at(i);
        all.emplace(ids[i], Triple{x / box_size / 1000, y / box_size / 1000, z / box_size / 1000});
      }
    }
    return all;
  }

  struct Tally {
    Index expected = 0, missing = 0, surplus = 0;
  };

  /// An image that crosses within `tolerance` of the cone's edge may be there or not, but not twice.
  [[nodiscard]] Tally compare(double tolerance = 2e-6) const {
    Tally tally;
    std::multimap<Index, Triple> unmatched = written();
    for (Index id = 0; id < scene_.particles; ++id) {
      for (const Triple& x : crossings(id)) {
        const double depth = depth_inside(x);
        if (depth < -tolerance) continue;
        const auto [begin, end] = unmatched.equal_range(id);
        const auto match = std::find_if(begin, end, [&](const auto& found) {
          return length({found.second[0] - x[0], found.second[1] - x[1], found.second[2] - x[2]}) < tolerance;
        });
        ++tally.expected;
        if (match == end && depth > tolerance) ++tally.missing;
        if (match != end) unmatched.erase(match);
      }
    }
    tally.surplus = std::ssize(unmatched);
    return tally;
  }

 private:
  void fly() {
    std::mt19937_64 engine(7);
    const auto uniform = [&] { return static_cast<double>(engine() >> 11) * 0x1p-53; };
    const auto add_random = [&](Triple& q, double largest) {
      for (double& component : q) component += largest * (2 * uniform() - 1) / std::sqrt(3);
    };
    std::vector<Particle> now(scene_.particles);
    for (Index id = 0; id < scene_.particles; ++id) {
      now[id] = {id, {uniform(), uniform(), uniform()}, {}};
      add_random(now[id].q, scene_.momentum);
    }
    for (const Cycle& cycle : cycles_) {
      states_.push_back(now);
      for (auto& [id, x, q] : now) {
        add_random(q, scene_.jolt);
        const double energy = std::hypot(scene_.gravity == Gravity::newton ? 0 : length(q), cycle.a_drift);
        for (int i = 0; i < 3; ++i) x[i] += cycle.dtau * q[i] / energy;
      }
    }
  }

  static SpeciesView view(const std::vector<Particle>& state, const Subdomain& subdomain, int& calls) {
    double largest = 0;
    for (const Particle& particle : state) largest = std::max(largest, length(particle.q));
    return {largest, [&state, subdomain, &calls](const ShellRegion& shell, const ParticleSink& sink) {
              ++calls;
              std::vector<Particle> found;
              for (Particle particle : state) {
                Triple r{};
                for (int i = 0; i < 3; ++i) r[i] = (particle.x[i] -= std::floor(particle.x[i])) - shell.centre[i];
                const double d = length(r);
                if (d < shell.inner || d >= shell.outer || dot(r, shell.axis) < d * shell.cos_opening) continue;
                if (lies_in(subdomain, mesh, particle.x)) found.push_back(particle);
              }
              sink(found, std::vector<LocalPotential>(found.size()));
            }};
  }

  [[nodiscard]] Triple from_vertex(const Triple& x) const {
    const Triple& vertex = scene_.cone.vertex;
    return {x[0] - vertex[0] / box_size, x[1] - vertex[1] / box_size, x[2] - vertex[2] / box_size};
  }

  [[nodiscard]] double depth_inside(const Triple& x) const {
    const ConeSettings& cone = scene_.cone;
    const Triple r = from_vertex(x);
    const double d = length(r);
    const double angle = cone.half_angle * std::numbers::pi / 180 - std::acos(dot(r, cone.direction) / d);
    return std::min({d - cone.near / box_size, cone.far / box_size - d, cone.half_angle == 180 ? 1 : d * angle});
  }

  /// Of all images that cross near enough, by bisection in time.
  [[nodiscard]] std::vector<Triple> crossings(Index id) const {
    const double far = scene_.cone.far / box_size + 0.1;
    std::vector<Triple> found;
    for (Index step = 0; step < scene_.observed_in; ++step) {
      const double radius = cycles_[scene_.observed_in].tau - cycles_[step].tau;
      const double dtau = cycles_[step].dtau;
      if (radius - dtau > far) continue;
      const Triple& from = states_[step][id].x;
      const Triple& to = states_[step + 1][id].x;
      const Triple r = from_vertex(from);
      for (const Triple& shift : shifts_within(r, radius)) {
        const auto at = [&](double s) {
          return Triple{shift[0] + from[0] + s * (to[0] - from[0]), shift[1] + from[1] + s * (to[1] - from[1]),
                        shift[2] + from[2] + s * (to[2] - from[2])};
        };
        const auto has_crossed = [&](double s) { return length(from_vertex(at(s))) >= radius - s * dtau; };
        if (!has_crossed(1)) continue;
        double s = 0;
        for (int bit = 1; bit < 27; ++bit) s += has_crossed(s + std::ldexp(1, -bit)) ? 0 : std::ldexp(1, -bit);
        found.push_back(at(s));
      }
    }
    return found;
  }

  /// The whole vectors u with |r + u| < radius.
  static std::vector<Triple> shifts_within(const Triple& r, double radius) {
    const auto first = [&](int axis) { return static_cast<int>(std::ceil(-radius - r[axis])); };
    std::vector<Triple> shifts;
    for (int x = first(0); x < radius - r[0]; ++x) {
      for (int y = first(1); y < radius - r[1]; ++y) {
        for (int z = first(2); z < radius - r[2]; ++z) {
          if (std::hypot(r[0] + x, r[1] + y, r[2] + z) < radius) shifts.push_back({1.0 * x, 1.0 * y, 1.0 * z});
        }
      }
    }
    return shifts;
  }

  Scene scene_;
  SpeciesInfo info_;
  InputFolder folder_;
  Settings settings_;
  Background background_{Cosmology{}, box_size};
  std::vector<Cycle> cycles_;
  std::vector<std::vector<Particle>> states_;  // not wrapped
};

void expect_each_image_once(const Flight& flight, Index at_least, double tolerance = 2e-6) {
  const Flight::Tally tally = flight.compare(tolerance);
  EXPECT_GT(tally.expected, at_least);
  EXPECT_EQ(tally.missing, 0);
  EXPECT_EQ(tally.surplus, 0);
}

void check(const Scene& scene, RankGrid grid, Index at_least, double tolerance = 2e-6) {
  Flight flight(scene);
  flight.run(grid);
  expect_each_image_once(flight, at_least, tolerance);
}

ConeSettings pencil(double half_angle, double near, double far) {
  return {.vertex = {0, 0, 0}, .near = near, .far = far, .direction = {0.6, -0.48, 0.64}, .half_angle = half_angle};
}

TEST(ParticleCone, HoldsEachImageOfSlowParticlesOnce) { check({}, {1, 1}, 3000); }

TEST(ParticleCone, HoldsEachImageOnceAtAnySpeed) {
  // The largest speeds are 0.2, 0.5, 0.9 and 0.9999.
  for (const double momentum : {0.1, 0.3, 1.0, 35.0}) {
    SCOPED_TRACE(momentum);
    check({.momentum = momentum}, {2, 3}, 2500);
  }
}

TEST(ParticleCone, CutsFastParticlesWhereTheyCross) {
  for (const double half_angle : {20.0, 130.0}) {
    check({.cone = pencil(half_angle, 0, 500), .particles = 200, .momentum = 2}, {2, 2}, 100);
    check({.cone = pencil(half_angle, 300, 600), .particles = 200, .momentum = 0.2}, {2, 2}, 100);
  }
}

TEST(ParticleCone, KnowsImagesThatCrossSeveralBoxesInAStep) {
  check({.particles = 30, .momentum = 3, .steps = {2.5, 1.6, 1.3}, .observed_in = 3}, {2, 2}, 700);
}

TEST(ParticleCone, IsNotMisledByUnforeseenKicks) { check({.momentum = 0.2, .jolt = 0.015}, {3, 2}, 2500, 0.03); }

TEST(ParticleCone, FollowsNewtonianParticles) { check({.momentum = 0.4, .gravity = Gravity::newton}, {1, 2}, 2500); }

TEST(ParticleCone, BeginsWithTheRunAndEndsWithTheObservation) {
  check({.cone = pencil(180, 0, 900), .momentum = 0.5, .observed_in = 4}, {2, 1}, 1500);
}

TEST(ParticleCone, WorksWithEmptyRanks) { check({.particles = 30, .momentum = 0.5}, {1, 11}, 700); }

TEST(ParticleCone, ReadsTwiceAndSplitsFilesBeyondItsLimits) {
  Flight flight({.momentum = 0.3});
  flight.held_particles = 100;
  flight.file_capacity = 170;
  flight.run({2, 2});
  expect_each_image_once(flight, 2500);
}

TEST(ParticleCone, ContinuesOnOtherRanks) {
  Flight flight({.momentum = 1});
  flight.run({2, 2}, 0, 4);
  flight.run({1, 3}, 4, 7);
  flight.run({1, 1}, 7);
  expect_each_image_once(flight, 2500);
}

TEST(ParticleCone, NeedsItsMemoryToContinue) {
  Flight flight({.momentum = 1});
  flight.run({2, 2}, 0, 4);
  flight.saved.clear();
  flight.run({2, 2}, 4);
  const Flight::Tally tally = flight.compare();
  EXPECT_GT(tally.missing, 0);
  EXPECT_GT(tally.surplus, 0);
}

TEST(ParticleCone, RefusesAMemoryThatIsCutShort) {
  Flight flight({.momentum = 1});
  flight.run({1, 1}, 0, 4);
  flight.saved[0].pop_back();
  EXPECT_THROW(flight.run({2, 1}, 4), InputError);
}

TEST(ParticleCone, LeavesTheRanksAloneThatItMisses) {
  ConeSettings cone = pencil(2, 150, 600);
  cone.direction = {std::sqrt(1 - 2 * 0.17 * 0.17), 0.17, 0.17};
  Flight flight({.cone = cone, .particles = 2000, .steps = {0.5, 0.5, 0.5, 0.5}, .observed_in = 4});
  flight.run({2, 2});
  EXPECT_THAT(flight.reads, testing::ElementsAre(testing::Gt(0), 0, 0, 0));
  expect_each_image_once(flight, 10);
}

TEST(ParticleCone, StopsRatherThanLoseParticles) {
  const auto run = [](const Scene& scene) { return [scene] { Flight(scene).run({2, 1}); }; };
  EXPECT_THAT(run({.jolt = 0.3}), ThrowsMessage<CollectiveError>(HasSubstr("gained more than")));
  EXPECT_THAT(run({.momentum = 2, .gravity = Gravity::newton}), ThrowsMessage<CollectiveError>(HasSubstr("outrun")));
}

}  // namespace
}  // namespace lapse::lightcone
