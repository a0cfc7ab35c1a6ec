#include "common/run/job.hpp"

#include <fmt/format.h>

#include <array>
#include <chrono>

#include "common/core/collective_try.hpp"
#include "common/output/paths.hpp"
#include "common/run/checkpoint/requests.hpp"
#include "common/run/checkpoint/store.hpp"
#include "common/run/memory.hpp"
#include "common/run/simulation.hpp"
#include "common/run/speed_watch.hpp"

namespace lapse {
namespace {

constexpr std::string_view set_up_stage = "set-up";

/// The most particles on a rank over their mean.
double particle_imbalance(const Plan& plan, const Backend& backend) {
  std::array own{0.0};
  for (int s = 0; s < std::ssize(plan.settings.species); ++s) own[0] += static_cast<double>(backend.own_particles(s));
  backend.comm().max(own);
  return own[0] * backend.comm().size() / static_cast<double>(plan.particles());
}

/// The back end's stages, with the time that it took to make counted as set-up, and the remainder as "other".
std::vector<StageClock::Stage> all_stages(const StageClock& clock, double seconds_to_make, double seconds) {
  std::vector<StageClock::Stage> stages = clock.stages();
  for (StageClock::Stage& stage : stages) {
    if (stage.name == set_up_stage) stage.seconds += seconds_to_make;
    seconds -= stage.seconds;
  }
  stages.push_back({"other", seconds, 1});
  return stages;
}

void count_traffic(Timing& timing, Traffic own, const Communicator& comm) {
  std::array sums{own.bytes, own.messages};
  std::array largest{static_cast<double>(own.bytes), static_cast<double>(own.messages)};
  comm.sum(sums);
  comm.max(largest);
  timing.traffic = {sums[0], sums[1]};
  timing.largest_traffic = {static_cast<Index>(largest[0]), static_cast<Index>(largest[1])};
}

class Job {
 public:
  Job(const Plan& plan, const BackendFactory& make_backend, const RunOptions& options, Log log)
      : plan_(plan),
        options_(options),
        log_(log),
        requests_(plan.settings.checkpoints),
        backend_(make_backend(make_model(plan.settings, plan.background))),
        seconds_to_make_(stopwatch_.seconds()),
        checkpoints_(plan, *backend_) {}

  void run() {
    const Communicator& comm = backend_->comm();
    // The last file of a run tells a job script that it is finished.
    const std::filesystem::path account = generic_path(plan_.settings.output, "timing.json");
    if (options_.resume && is_finished(plan_.settings, comm)) {
      log_.stream << fmt::format("\nThe run is finished already, as {} shows.\n", account.string()) << std::flush;
      return;
    }
    log_.stream << fmt::format("back end   {} in {} precision ({})\n", backend_->name(),
                               precision_name(backend_->precision()), backend_->resources())
                << std::flush;
    RunState start = set_up();
    on_first_rank(comm, [&] { std::filesystem::remove(account); });
    checkpoints_.remove_leftovers();
    Simulation simulation(plan_, *backend_, std::move(start), options_.slabs, options_.warn);

    Timing timing = time_loop(simulation);
    complete(timing);
    if (simulation.cycles_left() == 0) write_text(account, timing_json(timing), comm);
    log_.stream << '\n' << timing_table(timing) << std::flush;
  }

 private:
  RunState set_up() {
    const auto stage = backend_->clock().time_whole(set_up_stage);
    if (options_.resume) {
      if (auto resumed = checkpoints_.resume(options_.warn)) {
        const Cycle& coming = plan_.cycles[resumed->next];
        log_.stream << fmt::format("resuming   {} at cycle {}, z = {:.6g}\n\n", checkpoints_.latest().string(),
                                   coming.number, coming.redshift());
        return *std::move(resumed);
      }
      log_.stream << "resuming   there is no whole checkpoint, so the run starts afresh\n";
    } else {
      checkpoints_.make_way(options_.warn);
    }
    log_.stream << '\n';
    return start_afresh(plan_, *backend_);
  }

  Timing time_loop(Simulation& simulation) {
    ProgressBar progress(log_, "", simulation.cycles_left());
    const Stopwatch stopwatch;
    const Traffic before = backend_->comm().sent();
    Timing timing;
    SpeedWatch speeds(plan_);
    for (bool goes_on = true; goes_on; ++timing.cycles) {
      const Cycle& cycle = simulation.step();
      timing.imbalance = std::max(timing.imbalance, particle_imbalance(plan_, *backend_));
      speeds.observe(*backend_, cycle);
      // A terminal's line has no room for the speeds, which the closing account gives too.
      const std::string text = fmt::format("cycle {:<5} z = {:<8.3f} {}", cycle.number, cycle.redshift(),
                                           log_.terminal ? "" : speeds.text());
      progress.advance(1, text, stopwatch.seconds());
      goes_on = simulation.cycles_left() > 0 && write_checkpoints(cycle, simulation, progress);
    }
    simulation.flush();
    timing.largest_speed = speeds.largest_speed;
    timing.particle_courant_factor = speeds.largest_courant_factor;
    const Traffic after = backend_->comm().sent();
    count_traffic(timing, {after.bytes - before.bytes, after.messages - before.messages}, backend_->comm());
    return timing;
  }

  /// Those that are due after `cycle`. Returns whether the run goes on.
  bool write_checkpoints(const Cycle& cycle, Simulation& simulation, const ProgressBar& progress) {
    const CheckpointRequest request = requests_.take(backend_->comm());
    if (!cycle.checkpoints.any() && request.cause.empty()) return true;
    const auto stage = backend_->clock().time_whole("checkpoints");
    simulation.flush();
    const RunState state = simulation.state();
    for (int n = cycle.checkpoints.begin; n < cycle.checkpoints.end; ++n) checkpoints_.write_numbered(n, state);
    if (!cycle.checkpoints.any()) checkpoints_.write_rolling(state);
    requests_.note_written();
    progress.say(fmt::format("checkpoint {}, for {}{}", checkpoints_.latest().string(),
                             request.cause.empty() ? "a hibernation redshift" : request.cause,
                             request.stop ? "; the run stops here, and --resume continues it" : ""));
    return !request.stop;
  }

  void complete(Timing& timing) const {
    const Communicator& comm = backend_->comm();
    std::array memory{static_cast<Index>(peak_memory())};
    std::array largest{peak_memory()};
    comm.sum(memory);
    comm.max(largest);
    timing.backend = backend_->name();
    timing.precision = backend_->precision();
    timing.ranks = comm.size();
    timing.resources = backend_->resources();
    timing.particles = plan_.particles();
    timing.mesh = plan_.settings.n;
    timing.seconds = stopwatch_.seconds();
    timing.peak_memory_bytes = memory[0];
    timing.largest_peak_bytes = static_cast<Index>(largest[0]);
    timing.stages = all_stages(backend_->clock(), seconds_to_make_, timing.seconds);
  }

  const Plan& plan_;
  const RunOptions& options_;
  Log log_;
  Stopwatch stopwatch_;
  CheckpointRequests requests_;
  std::unique_ptr<Backend> backend_;
  double seconds_to_make_;
  CheckpointStore checkpoints_;
};

}  // namespace

void simulate(const Plan& plan, const BackendFactory& make_backend, const RunOptions& options, Log log) {
  Job(plan, make_backend, options, log).run();
}

}  // namespace lapse
