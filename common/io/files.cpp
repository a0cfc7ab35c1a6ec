#include "common/io/files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "common/core/together.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

/// Makes the folder of `sample` and tries a file of that name, which every rank must be able to see.
void prepare_folder(const fs::path& sample, const Team& team) {
  const PendingFile probe(sample, team);
  const fs::path folder = sample.has_parent_path() ? sample.parent_path() : ".";
  on_first_rank(team, [&] {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) throw std::system_error(error, "cannot create the output folder " + folder.string());
    LocalFile(probe.path()).close();
  });
  together(team, [&] { solo_team().open(probe.path())->close(); });
}

}  // namespace

fs::path generic_path(const OutputSettings& output, std::string_view suffix) {
  return fmt::format("{}{}_{}", output.path, output.generic_base, suffix);
}

fs::path snapshot_path(const OutputSettings& output, int number, std::string_view suffix) {
  return fmt::format("{}{}{:03}_{}", output.path, output.snapshot_base, number, suffix);
}

fs::path spectrum_path(const OutputSettings& output, int number, std::string_view name) {
  return fmt::format("{}{}{:03}_{}.dat", output.path, output.spectrum_base, number, name);
}

void prepare_folders(const Settings& settings, const Team& team) {
  const OutputSettings& output = settings.output;
  // A file base may name a folder of its own.
  prepare_folder(generic_path(output, "probe"), team);
  if (!output.snapshots.empty()) prepare_folder(snapshot_path(output, 0, "probe"), team);
  if (!output.spectra.empty()) prepare_folder(spectrum_path(output, 0, "probe"), team);
  // A signal may ask any run for a checkpoint.
  prepare_folder(settings.checkpoints.path + settings.checkpoints.base + "_probe", team);
  if (!output.cones.empty()) prepare_folder(output.path + output.cone_base + "_probe", team);
}

LocalFile::LocalFile(fs::path path, std::ios::openmode mode)
    : path_(std::move(path)), stream_(path_, std::ios::binary | mode) {
  check();
}

void LocalFile::append(std::string_view bytes) {
  stream_ << bytes << std::flush;
  check();
}

void LocalFile::close() {
  stream_.close();
  check();
}

void LocalFile::check() const {
  const int cause = errno;
  if (!stream_) throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
}

PendingFile::PendingFile(fs::path final_path, const Team& team)
    : final_path_(std::move(final_path)), path_(final_path_.string() + ".incomplete"), team_(team) {}

PendingFile::~PendingFile() {
  std::error_code ignored;
  if (team_.rank() == 0) fs::remove(path_, ignored);
}

void PendingFile::publish() {
  team_.barrier();
  on_first_rank(team_, [&] {
    std::error_code error;
    fs::rename(path_, final_path_, error);
    if (error) throw std::system_error(error, "cannot write " + final_path_.string());
  });
}

void write_text(const fs::path& path, std::string_view text, const Team& team) {
  PendingFile pending(path, team);
  on_first_rank(team, [&] {
    LocalFile file(pending.path());
    file.append(text);
    file.close();
  });
  pending.publish();
}

}  // namespace lapse
