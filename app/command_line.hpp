// What the user asked for.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "accelerated/parallel/mpi_session.hpp"
#include "analysis/tool.hpp"

namespace lapse::app {

enum class Action { print, run, demo, check, validate, tool };
enum class BackendKind { reference, cpu, cuda };

struct Command {
  Action action = Action::print;
  std::string text;  ///< to print: the help or the version
  std::filesystem::path settings_file;
  std::vector<std::string> overrides;  ///< "key = value"
  std::optional<BackendKind> backend;  ///< empty for auto
  std::optional<Precision> precision;
  parallel::RankGrid grid;          ///< as given: either number may be 0
  std::vector<std::string> checks;  ///< to validate
  std::optional<std::filesystem::path> class_file;
  bool resume = false;
  std::optional<int> ranks;  ///< that a checked run is meant for
  analysis::Tool tool;
  std::map<std::string, std::string> tool_options;  ///< those that were given
};

/// Throws InputError.
Command parse_command_line(int argc, const char* const* argv);

}  // namespace lapse::app
