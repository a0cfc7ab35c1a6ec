#include "app/commands.hpp"

#include <fmt/format.h>

#include <limits>
#include <optional>

#include "accelerated/parallel/decomposition.hpp"
#include "accelerated/parallel/threads.hpp"
#include "app/backends.hpp"
#include "common/core/amounts.hpp"
#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/core/installation.hpp"
#include "common/core/version.hpp"
#include "common/output/paths.hpp"
#include "common/run/checkpoint/store.hpp"
#include "common/run/job.hpp"
#include "common/run/memory.hpp"
#include "validation/suite.hpp"

namespace lapse::app {
namespace {

/// Every rank reads the input for itself, and all stop if one cannot.
std::unique_ptr<Plan> read_plan(const Command& command, int pieces, Precision precision, const Communicator& comm,
                                Console& console) {
  Settings settings;
  collective_try(comm, [&] { settings = read_settings(command.settings_file, command.overrides); });
  for (const std::string& warning : std::exchange(settings.warnings, {})) console.warn(warning);
  settings.linear.class_file = command.class_file;
  if (command.resume) adopt_scheme_of_checkpoint(settings, comm);
  const auto from_class = obtain_class_results(settings, comm, console.out());
  for (const std::string& warning : from_class ? from_class->warnings() : std::vector<std::string>())
    console.warn(warning);
  if (command.class_file && !from_class) console.warn("-p: has no effect, since this run does not call CLASS");
  std::unique_ptr<Plan> plan;
  collective_try(comm, [&] { plan = std::make_unique<Plan>(std::move(settings), pieces, from_class); });
  for (const std::string& warning : plan->warnings(precision)) console.warn(warning);
  return plan;
}

std::string heading(const Command& command, const Plan& plan) {
  return fmt::format("lapse {}\nsettings   {}\n{}", version(), command.settings_file.string(), plan.description());
}

/// Only a warning, since the run may overwrite files, and quotas or other jobs change the space anyway.
void check_disk(const Plan& plan, Precision precision, const Console& console) {
  const std::filesystem::path folder = snapshot_path(plan.settings.output, 0, "").parent_path() / ".";
  std::error_code error;
  const auto available = static_cast<double>(std::filesystem::space(folder, error).available);
  const double needed = plan.disk_bytes(precision);
  if (error || needed <= available) return;
  console.warn(fmt::format("the run will write about {}, but {} has {} free", format_bytes(needed), folder.string(),
                           format_bytes(available)));
}

/// Returns the folder of the run's generic files.
std::filesystem::path run(const Command& command, const Communicator& comm, Console& console) {
  const BackendChoice backend = allowed_backends(command, comm, console).back();
  const int slabs = command.grid.y;
  const auto plan = read_plan(command, slabs > 0 ? slabs : comm.size(), backend.precision, comm, console);
  backend.require_memory(*plan, comm);

  prepare_folders(plan->settings, comm);
  check_disk(*plan, backend.precision, console);
  console.out() << heading(command, *plan) << std::flush;

  const auto warn = [&](const std::string& text) { console.warn(text); };
  simulate(*plan, backend.factory(), {.slabs = slabs, .resume = command.resume, .warn = warn}, console.log());
  const std::filesystem::path folder = generic_path(plan->settings.output, "").parent_path();
  return folder.empty() ? "." : folder;
}

void demo(Command command, const Communicator& comm, Console& console) {
  command.settings_file = installation_folder() / "share/lapse/demo.ini";
  const std::filesystem::path folder = run(command, comm, console);
  console.out() << '\n';
  const auto warn = [&](const std::string& text) { console.warn(text); };
  on_first_rank(comm, [&] {
    analysis::report_tool().run({{{"FOLDER", folder.string()}}, {}, self_comm(), console.log(), warn});
  });
}

/// The run may be meant for another machine and, unless they are given, any number of ranks, so neither limits it here.
void check(const Command& command, const Communicator& comm, Console& console) {
  const auto plan =
      read_plan(command, command.ranks.value_or(std::numeric_limits<int>::max()), Precision::float32, comm, console);
  const int ranks = command.ranks.value_or(1);
  // No subdomain is larger than the last.
  const auto memory = [&](Precision precision) {
    return BackendChoice{BackendKind::cpu, precision, {}}.memory_estimate(*plan, ranks, ranks - 1);
  };
  const auto amounts = [](std::string_view name, const auto& bytes, std::string_view remark = "") {
    return fmt::format("{:<10} about {} in single precision, {} in double{}\n", name,
                       format_bytes(bytes(Precision::float32)), format_bytes(bytes(Precision::float64)), remark);
  };
  console.out() << heading(command, *plan);
  if (command.ranks) {
    const int threads = parallel::thread_count();
    console.out() << fmt::format("ranks      {} with {} thread{}\n",
                                 parallel::Decomposition(plan->settings.n, {}, ranks, 0).description(), threads,
                                 threads == 1 ? "" : "s");
  }
  console.out() << amounts("memory", memory, command.ranks ? ", for each rank" : "")
                << amounts("disk", [&](Precision precision) { return plan->disk_bytes(precision); }) << std::flush;
  if (ranks == 1 && memory(Precision::float32) > memory_limit()) {
    console.warn(fmt::format("the run does not fit in this machine's {} of memory", format_bytes(memory_limit())));
  }
}

void validate(const Command& command, const Communicator& comm, Console& console) {
  std::vector<validation::Subject> subjects;
  for (const BackendChoice& backend : allowed_backends(command, comm, console)) {
    subjects.push_back({backend.label(), backend.factory()});
  }
  if (!validation::run_suite(subjects, command.checks, comm, console.out())) throw CollectiveError("validation failed");
}

void use_tool(const Command& command, const Communicator& comm, Console& console) {
  if (comm.size() > 1) {
    throw InputError(
        fmt::format("lapse {}: it uses the threads of one process; start it without mpirun", command.tool.name));
  }
  command.tool.run({command.tool_options, command.overrides, comm, console.log(),
                    [&](const std::string& text) { console.warn(text); }});
}

}  // namespace

void execute(const Command& command, const Communicator& comm, Console& console) {
  switch (command.action) {
    case Action::print:
      console.out() << command.text << std::flush;
      return;
    case Action::run:
      run(command, comm, console);
      return;
    case Action::demo:
      return demo(command, comm, console);
    case Action::check:
      return check(command, comm, console);
    case Action::validate:
      return validate(command, comm, console);
    case Action::tool:
      return use_tool(command, comm, console);
  }
}

}  // namespace lapse::app
