#include "common/output/lightcone/particle_cone.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/core/errors.hpp"
#include "common/output/lightcone/replicas.hpp"

namespace lapse::lightcone {
namespace {

/// What a particle may gain in one step: 15 000 km/s. The next cycle checks that none has gained more.
constexpr double speed_reserve = 0.05;
constexpr double top_speed = 1 + speed_reserve;

constexpr Index particles_per_task = 1024;
constexpr Index particles_per_job = 1 << 17;

/// Gathers particles into jobs of a good size for writing.
class Batches {
 public:
  void append(const std::vector<GadgetParticle>& particles) {
    if (all_.empty() || std::ssize(all_.back()) + std::ssize(particles) > particles_per_job) {
      all_.emplace_back().reserve(particles_per_job);
    }
    all_.back().insert(all_.back().end(), particles.begin(), particles.end());
  }
  [[nodiscard]] bool has_full_one() const { return all_.size() > 1; }
  void move_to(GadgetFiles& files) {
    for (std::vector<GadgetParticle>& batch : std::exchange(all_, {})) files.add(std::move(batch));
  }

 private:
  std::vector<std::vector<GadgetParticle>> all_;
};

}  // namespace

ParticleCone::ParticleCone(const Cone& cone, const Settings& settings, int species, const SpeciesInfo& info,
                           const ConeContext& context)
    : cone_(cone), settings_(settings), species_(species), info_(info), context_(context) {}

void ParticleCone::record(const Cycle& cycle, const std::function<SpeciesView()>& view) {
  const Front front = cone_.front(cycle);
  const auto finder_with = [&](SpeedLimits speeds) {
    return CrossingFinder(cone_.region, front, speeds, settings_.gravity, settings_.box_size);
  };
  if (const ShellRegion widest = finder_with({top_speed, top_speed}).shell(); widest.inner >= widest.outer) {
    restart_state = {.speed_limit = std::nullopt};
    remove_older_file(cone_particle_path(settings_.output, cone_.number, cycle.number, info_.tag), context_.comm);
    return;
  }
  const SpeciesView particles = view();
  const SpeedLimits speeds = speed_limits(front, particles.largest_momentum);
  const double tolerance = (speed_reserve + 0.1 * speeds.behind) * front.dtau_old + crossing_rounding;
  const RecordedImages memory(restart_state.images, tolerance, cone_.region.centre, context_.subdomains, context_.comm);
  restart_state = {.speed_limit = speeds.ahead};
  write(cycle, finder_with(speeds), particles, memory);
}

SpeedLimits ParticleCone::speed_limits(const Front& front, double largest_momentum) const {
  const bool newtonian = settings_.gravity == Gravity::newton;
  const double speed = largest_momentum / (newtonian ? front.a_behind : std::hypot(largest_momentum, front.a_behind));
  const auto refuse = [&](std::string_view cause) {
    throw CollectiveError(fmt::format("cycle {} (z = {:.6g}): light cone {} cannot take the {} particles, which {}",
                                      front.cycle, 1 / front.a - 1, cone_.number, info_.tag, cause));
  };
  if (newtonian && speed >= 1) refuse("outrun light in Newton mode; shorten it, or set their tracer factor to 0");
  const double ahead = std::min(1.1 * speed + speed_reserve, top_speed);
  const double behind = restart_state.speed_limit.value_or(ahead);
  if (behind > 0 && speed > behind) refuse("gained more than 15000 km/s in one step; shorten the steps");
  return {behind, ahead};
}

void ParticleCone::scan(const CrossingFinder& finder, const SpeciesView& view, const RecordedImages& memory,
                        const std::function<void(const Crossings&)>& use) const {
  ShellRegion shell = finder.shell();
  if (shell.inner >= shell.outer) return;
  ShellRegion narrow = shell;
  narrow.cos_opening = cone_.region.cos_opening;
  const Index tracer_factor = settings_.species[species_].tracer_factor;
  std::vector<Crossings> crossings;
  for (const Triple& centre : centres_meeting(context_.subdomain, settings_.n, narrow, finder.margin())) {
    shell.centre = centre;
    view.read_shell(shell, [&](std::span<const Particle> particles, std::span<const LocalPotential> potentials) {
      const Index tasks = (std::ssize(particles) + particles_per_task - 1) / particles_per_task;
      if (tasks > std::ssize(crossings)) crossings.resize(tasks);
      context_.comm.parallel_for(tasks, [&](Index task, int /*thread*/) {
        Crossings found = std::move(crossings[task]);  // neighbours in the vector share cache lines
        found.written.clear();
        found.remembered.clear();
        const Index end = std::min((task + 1) * particles_per_task, std::ssize(particles));
        for (Index i = task * particles_per_task; i < end; ++i) {
          if (tracer_factor > 1 && particles[i].id % tracer_factor != 0) continue;
          finder.judge(particles[i], potentials[i].gradient, centre, memory, found);
        }
        crossings[task] = std::move(found);
      });
      for (Index task = 0; task < tasks; ++task) use(crossings[task]);
    });
  }
}

void ParticleCone::write(const Cycle& cycle, const CrossingFinder& finder, const SpeciesView& view,
                         const RecordedImages& memory) {
  Batches batches;
  Index count = 0;
  scan(finder, view, memory, [&](const Crossings& found) {
    restart_state.images.insert(restart_state.images.end(), found.remembered.begin(), found.remembered.end());
    count += std::ssize(found.written);
    if (count <= context_.held_particles) batches.append(found.written);
  });

  const GadgetSnapshot snapshot{.cosmology = settings_.cosmology,
                                .box_size = settings_.box_size,
                                .particle_mass = info_.particle_mass,
                                .tracer_factor = settings_.species[species_].tracer_factor,
                                .redshift = cycle.redshift()};
  GadgetFiles files(cone_particle_path(settings_.output, cone_.number, cycle.number, info_.tag), snapshot, count,
                    context_.file_capacity, context_.comm, context_.queue);
  if (count > context_.held_particles) {
    batches = {};
    scan(finder, view, memory, [&](const Crossings& found) {
      batches.append(found.written);
      if (batches.has_full_one()) batches.move_to(files);
    });
  }
  batches.move_to(files);
}

}  // namespace lapse::lightcone
