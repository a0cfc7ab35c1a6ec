#include "app/command_line.hpp"

#include <CLI/CLI.hpp>
#include <sstream>

#include "accelerated/cuda/driver.hpp"
#include "common/core/errors.hpp"
#include "common/core/version.hpp"

namespace lapse::app {
namespace {

constexpr const char* main_examples = R"(Examples:
  lapse demo                                      a first run, which needs no file of yours
  lapse run settings.ini                          run on all cores of this machine
  mpirun -np 4 lapse -s settings.ini -n 2 -m 2    the same, as gevolution is started
  lapse check settings.ini                        look before running
  lapse report output                             see what a run has left in output/
  lapse run --help                                more on one command

Exit status: 0 on success, 2 for bad input, 1 for any other failure.)";

constexpr const char* run_examples = R"(Examples:
  lapse run settings.ini
  lapse run settings.ini --set 'seed = 7' --set 'output path = seed7/'
  lapse run settings.ini --precision double --set 'gradient order = 1' --set 'output timing = gevolution'
  mpirun -np 6 lapse run settings.ini)";

constexpr const char* demo_examples = R"(Examples:
  lapse demo
  lapse demo --set 'gravity theory = Newton' --set 'output path = newton/'
  mpirun -np 2 lapse demo)";

constexpr const char* check_examples = R"(Examples:
  lapse check settings.ini
  lapse check settings.ini --set 'Ngrid = 512' --set 'tiling factor = 128'
  OMP_NUM_THREADS=16 lapse check settings.ini --ranks 32)";

constexpr const char* validate_examples = R"(Examples:
  lapse validate
  lapse validate --backend cpu --precision single
  mpirun -np 6 lapse validate -n 2 -m 3)";

/// The options as text, before they are judged together.
struct Arguments {
  Command command;
  std::string settings_file;
  std::string backend = "auto";
  std::string precision;
  std::string class_file;
};

CLI::Validator rank_count() { return CLI::Range(1, 1'000'000).description(""); }

void add_overrides(CLI::App& app, Arguments& arguments) {
  app.add_option("--set", arguments.command.overrides, "Replace or add a line of the settings; may be repeated")
      ->type_name("'KEY = VALUE'")
      ->allow_extra_args(false);
}

void add_backend_options(CLI::App& app, Arguments& arguments, const std::string& default_precision) {
  app.add_option("--backend", arguments.backend,
                 "reference, cpu, cuda, or auto (the default): cuda if there is a GPU, else cpu")
      ->check(CLI::IsMember({"auto", "reference", "cpu", "cuda"}).description(""))
      ->type_name("NAME");
  app.add_option("--precision", arguments.precision, "single or double; by default " + default_precision)
      ->check(CLI::IsMember({"single", "double"}).description(""))
      ->type_name("NAME");
  app.add_option("-n", arguments.command.grid.z, "Ranks along z; by default lapse chooses")
      ->check(rank_count())
      ->type_name("N");
  app.add_option("-m", arguments.command.grid.y, "Ranks along y, and the files of a multi-Gadget2 snapshot")
      ->check(rank_count())
      ->type_name("M");
}

void add_class_file(CLI::App& app, Arguments& arguments) {
  app.add_option("-p", arguments.class_file, "A file of further parameters for CLASS")->type_name("FILE");
}

std::vector<analysis::Tool> all_tools() {
  std::vector<analysis::Tool> tools = analysis::sky_tools();
  for (analysis::Tool& tool : analysis::particle_tools()) tools.push_back(std::move(tool));
  tools.push_back(analysis::report_tool());
  return tools;
}

std::string examples_of(const analysis::Tool& tool) {
  std::string text = "Examples:";
  std::istringstream lines(tool.examples);
  for (std::string line; std::getline(lines, line);) text += "\n  " + line;
  return text;
}

void add_tool(CLI::App& app, const analysis::Tool& tool, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand(tool.name, tool.summary)->footer(examples_of(tool));
  auto& given = arguments.command.tool_options;
  for (const analysis::ToolOption& option : tool.options) {
    if (option.value_name.empty() && option.name.starts_with('-')) {
      command.add_flag_callback(
          option.name, [&given, name = option.name] { given[name] = ""; }, option.help);
      continue;
    }
    const auto store = [&given, name = option.name](const std::string& text) { given[name] = text; };
    command.add_option_function<std::string>(option.name, store, option.help)
        ->type_name(option.name.starts_with('-') ? option.value_name : "")
        ->required(option.required);
    if (option.name == "-s") add_overrides(command, arguments);
  }
}

void add_run_options(CLI::App& app, Arguments& arguments) {
  add_overrides(app, arguments);
  add_backend_options(app, arguments, "single, or double for the reference");
  app.add_flag("--resume", arguments.command.resume, "Continue from the newest whole checkpoint, if there is one");
  add_class_file(app, arguments);
}

void add_settings_file(CLI::App& app, Arguments& arguments) {
  app.add_option("FILE", arguments.settings_file, "The settings file")->required()->type_name("");
}

void describe(CLI::App& app, Arguments& arguments) {
  app.footer(main_examples)->require_subcommand(0, 1);
  app.set_version_flag("--version",
                       "lapse " + version() + "\nback ends: reference, cpu" + (cuda::is_built() ? ", cuda" : ""),
                       "Print the version and exit");
  app.add_option("-s", arguments.settings_file, "Run this settings file, as 'lapse run FILE' does")->type_name("FILE");
  add_run_options(app, arguments);

  CLI::App& run = *app.add_subcommand("run", "Run a simulation")->footer(run_examples);
  add_settings_file(run, arguments);
  add_run_options(run, arguments);

  CLI::App& demo =
      *app.add_subcommand("demo", "Run a small universe from z = 100 to today, and report on it in output/");
  add_run_options(*demo.footer(demo_examples), arguments);

  CLI::App& check = *app.add_subcommand("check", "List the problems in a settings file, or else the plan of its run");
  add_settings_file(*check.footer(check_examples), arguments);
  add_overrides(check, arguments);
  add_class_file(check, arguments);
  check.add_option("--ranks", arguments.command.ranks, "The ranks that the run is meant for; gives the memory of each")
      ->check(rank_count())
      ->type_name("R");

  CLI::App& validate = *app.add_subcommand("validate", "Check this machine's back ends against theory and each other");
  validate.footer(validate_examples);
  validate.add_option("CHECK", arguments.command.checks, "The checks to run; by default all")->type_name("");
  add_backend_options(validate, arguments, "both");

  for (const analysis::Tool& tool : all_tools()) add_tool(app, tool, arguments);
}

Action chosen_action(const CLI::App& app) {
  if (app.get_subcommands().empty()) {
    if (app.count("-s") == 0) throw InputError("no settings file: use 'lapse run FILE', or see 'lapse --help'");
    return Action::run;
  }
  const std::string name = app.get_subcommands().front()->get_name();
  for (const CLI::Option* option : app.get_options()) {
    if (option->count() > 0) throw InputError(option->get_name() + ": cannot stand before the command '" + name + "'");
  }
  if (name == "run") return Action::run;
  if (name == "demo") return Action::demo;
  if (name == "check") return Action::check;
  return name == "validate" ? Action::validate : Action::tool;
}

Command printing(std::string text) {
  Command command;
  command.text = std::move(text);
  return command;
}

}  // namespace

Command parse_command_line(int argc, const char* const* argv) {
  Arguments arguments;
  CLI::App app("lapse: a general-relativistic particle-mesh N-body code that runs gevolution's settings files",
               "lapse");
  describe(app, arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return printing(app.help());
  } catch (const CLI::CallForVersion& request) {
    return printing(std::string(request.what()) + '\n');
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "; see 'lapse --help'");
  }

  Command command = arguments.command;
  command.action = chosen_action(app);
  for (const analysis::Tool& tool : all_tools()) {
    if (app.got_subcommand(tool.name)) command.tool = tool;
  }
  if (!arguments.class_file.empty()) command.class_file = arguments.class_file;
  command.settings_file = arguments.settings_file;
  if (arguments.backend == "reference") command.backend = BackendKind::reference;
  if (arguments.backend == "cpu") command.backend = BackendKind::cpu;
  if (arguments.backend == "cuda") command.backend = BackendKind::cuda;
  if (!arguments.precision.empty()) {
    command.precision = arguments.precision == "single" ? Precision::float32 : Precision::float64;
  }
  return command;
}

}  // namespace lapse::app
