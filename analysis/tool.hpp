// A command that reads a finished run. It describes its options, and app/ parses them.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/core/communicator.hpp"
#include "common/core/progress.hpp"

namespace lapse::analysis {

struct ToolOption {
  std::string name;        ///< "-s" or "--bins", or in capitals for a word that stands alone
  std::string value_name;  ///< empty for a flag
  std::string help;
  bool required = false;
};

struct ToolCall {
  std::map<std::string, std::string> given;  ///< by the option's name; a flag has an empty text
  std::vector<std::string> overrides;        ///< of --set, which every tool with the option "-s" takes
  const Communicator& comm;                  ///< one rank, with its threads
  Log log;
  std::function<void(const std::string&)> warn;
};

struct Tool {
  std::string name;
  std::string summary;
  std::string examples;
  std::vector<ToolOption> options;
  /// Throws InputError for bad input.
  std::function<void(const ToolCall&)> run;
};

/// lccat, lcmap and raytrace
std::vector<Tool> sky_tools();
/// spectrum and halos
std::vector<Tool> particle_tools();
Tool report_tool();

}  // namespace lapse::analysis
