// The command "report": one HTML page on the runs in a folder.
#include <system_error>

#include "analysis/report/page.hpp"
#include "analysis/tool.hpp"
#include "common/core/errors.hpp"
#include "common/io/files.hpp"

namespace lapse::analysis {
namespace {

namespace fs = std::filesystem;

/// Also so that a slip cannot replace a file of the run.
void check_output(const fs::path& output) {
  if (output.extension() != ".html" && output.extension() != ".htm") {
    throw InputError(fmt::format("--output: '{}' does not end in .html", output.string()));
  }
  try {
    LocalFile(PendingFile(output, self_comm()).path()).close();
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("cannot write {}: {}; name another file with --output", output.string(), error.code().message()));
  }
}

void run_report(const ToolCall& call) {
  const fs::path folder = call.given.at("FOLDER");
  const std::vector<report::Run> runs = report::find_runs(folder);
  const fs::path output =
      call.given.contains("--output") ? fs::path(call.given.at("--output")) : folder / "report.html";
  check_output(output);
  write_text(output, report::page(canonical(folder).filename().string(), runs, call.warn).markup(), call.comm);
  call.log.stream << fmt::format("report     {}\n", output.string()) << std::flush;
}

}  // namespace

Tool report_tool() {
  return {"report",
          "Show the runs in a folder as one HTML page",
          "lapse report output\n"
          "lapse report /scratch/big_run --output big_run.html",
          {{"FOLDER", "FOLDER", "Where the runs' files are, whether or not they were written there", true},
           {"--output", "FILE", "The page to write (default: report.html in FOLDER)"}},
          run_report};
}

}  // namespace lapse::analysis
