#include "analysis/report/run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/core/errors.hpp"
#include "common/core/text_file.hpp"
#include "common/core/words.hpp"

namespace lapse::analysis::report {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view settings_ending = "_settings_used.ini";

/// Sorted, and none if the folder cannot be listed.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::error_code ignored;
  std::vector<fs::path> paths(fs::directory_iterator(folder, ignored), fs::directory_iterator());
  std::ranges::sort(paths);
  return paths;
}

bool marks_a_run(const fs::path& path) {
  std::error_code ignored;
  return path.string().ends_with(settings_ending) && is_regular_file(path, ignored);
}

/// The output path is a prefix, and a base may name a folder, so the path is what precedes the base in `stem`.
std::string present_output_path(const std::string& stem, const OutputSettings& output) {
  for (const std::string& path : {stem, fs::absolute(stem).lexically_normal().string()}) {
    if (path.ends_with(output.generic_base)) return path.substr(0, path.size() - output.generic_base.size());
  }
  return (fs::path(stem).parent_path() / fs::path(output.path).filename()).string();
}

std::vector<Moment> read_history(const fs::path& path) {
  std::vector<Moment> history;
  for (const auto& row : read_numbers(path, 4).rows) {
    // gevolution appends to the table of an earlier run or job.
    while (!history.empty() && history.back().cycle >= row[0]) history.pop_back();
    if (row[2] <= 0) throw InputError(fmt::format("{}: cycle {} has a = {}", path.string(), row[0], row[2]));
    history.push_back({row[0], row[1], row[2], row[3]});
  }
  return history;
}

Run read_run(const fs::path& settings_file) {
  const std::string path = settings_file.string();
  const std::string stem = path.substr(0, path.size() - settings_ending.size());
  const std::string name = fs::path(stem).filename().string();
  Run run{name.empty() ? "(no name)" : name, stem};
  try {
    run.settings = read_settings(settings_file, {}, Purpose::analysis);
    run.settings->output.path = present_output_path(stem, run.settings->output);
  } catch (const InputError& error) {
    run.cautions.push_back(fmt::format("The settings cannot be read: {}", error.what()));
  }
  try {
    if (exists(run.file("background.dat"))) run.history = read_history(run.file("background.dat"));
  } catch (const InputError& error) {
    run.cautions.push_back(fmt::format("The background table cannot be read: {}", error.what()));
  }
  return run;
}

/// The bases have defaults, so two runs in a folder easily write the same files.
void caution_if_shared(Run& run, const Run& other) {
  if (&run == &other || !run.settings || !other.settings) return;
  const OutputSettings& own = run.settings->output;
  const OutputSettings& theirs = other.settings->output;
  const auto check = [&](std::string_view kind, std::string OutputSettings::*base, const auto& wishes) {
    if (own.path + own.*base != theirs.path + theirs.*base || (own.*wishes).empty() || (theirs.*wishes).empty()) return;
    run.cautions.push_back(
        fmt::format("The runs '{}' and '{}' share their '{} file base', so such files may be of either", run.name,
                    other.name, kind));
  };
  check("Pk", &OutputSettings::spectrum_base, &OutputSettings::spectra);
  check("snapshot", &OutputSettings::snapshot_base, &OutputSettings::snapshots);
  check("lightcone", &OutputSettings::cone_base, &OutputSettings::cones);
}

}  // namespace

Numbers read_numbers(const fs::path& path, std::size_t columns) {
  Numbers numbers;
  std::size_t line_number = 0;
  try {
    const std::string text = read_bytes(path, 256 * mebibyte);
    for (std::size_t begin = 0, end = text.find('\n'); end != std::string::npos; end = text.find('\n', begin)) {
      const std::string_view line = trim(std::string_view(text).substr(begin, end - begin));
      begin = end + 1;
      ++line_number;
      if (line.starts_with('#')) numbers.comments.emplace_back(trim(line.substr(1)));
      if (line.starts_with('#') || line.empty()) continue;
      const auto words = split_words(line);
      if (words.size() < columns) throw BadInput(fmt::format("has {} of {} columns", words.size(), columns));
      std::vector<double>& row = numbers.rows.emplace_back();
      for (std::size_t column = 0; column < columns; ++column) {
        const auto number = parse_real(words[column]);
        if (!number) throw BadInput(fmt::format("'{}' is not a finite number", excerpt(words[column])));
        row.push_back(*number);
      }
    }
  } catch (const BadInput& bad) {
    throw InputError(
        fmt::format("{}{}: {}", path.string(), line_number > 0 ? fmt::format(":{}", line_number) : "", bad.what()));
  }
  return numbers;
}

fs::path Run::file(std::string_view suffix) const { return fmt::format("{}_{}", stem, suffix); }

bool Run::has_reached(double redshift) const {
  constexpr double rounding = 1e-5;  // of the table
  return history.empty() || history.back().a * (1 + redshift) > 1 - rounding;
}

std::vector<Run> find_runs(const fs::path& folder) {
  std::error_code error;
  const fs::directory_iterator probe(folder, error);
  if (error) throw InputError(fmt::format("{}: cannot be read as a folder: {}", folder.string(), error.message()));
  const std::vector<fs::path> entries = entries_of(folder);
  std::vector<Run> runs;
  for (const fs::path& path : entries) {
    if (marks_a_run(path)) runs.push_back(read_run(path));
  }
  for (Run& run : runs) {
    for (const Run& other : runs) caution_if_shared(run, other);
  }
  if (!runs.empty()) return runs;

  const auto inner = std::ranges::find_if(
      entries, [](const fs::path& path) { return std::ranges::any_of(entries_of(path), marks_a_run); });
  throw InputError(fmt::format("{}: holds no run, as no file's name ends in {}{}", folder.string(), settings_ending,
                               inner == entries.end() ? "" : fmt::format("; {} holds one", inner->string())));
}

}  // namespace lapse::analysis::report
