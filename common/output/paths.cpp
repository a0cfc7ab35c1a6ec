#include "common/output/paths.hpp"

#include <fmt/format.h>

#include <system_error>

#include "common/core/collective_try.hpp"
#include "common/io/files.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

/// Makes the folder of `sample` and tries a file of that name, which every rank must be able to see.
void prepare_folder(const fs::path& sample, const Communicator& comm) {
  const PendingFile probe(sample, comm);
  const fs::path folder = sample.has_parent_path() ? sample.parent_path() : ".";
  on_first_rank(comm, [&] {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) throw std::system_error(error, "cannot create the output folder " + folder.string());
    LocalFile(probe.path()).close();
  });
  collective_try(comm, [&] { self_comm().open(probe.path())->close(); });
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

void prepare_folders(const Settings& settings, const Communicator& comm) {
  const OutputSettings& output = settings.output;
  // A file base may name a folder of its own.
  prepare_folder(generic_path(output, "probe"), comm);
  if (!output.snapshots.empty()) prepare_folder(snapshot_path(output, 0, "probe"), comm);
  if (!output.spectra.empty()) prepare_folder(spectrum_path(output, 0, "probe"), comm);
  // A signal may ask any run for a checkpoint.
  prepare_folder(settings.checkpoints.path + settings.checkpoints.base + "_probe", comm);
  if (!output.cones.empty()) prepare_folder(output.path + output.cone_base + "_probe", comm);
}

}  // namespace lapse
