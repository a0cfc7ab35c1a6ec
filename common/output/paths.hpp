// The names and folders of a run's output files.
#pragma once

#include <filesystem>
#include <string_view>

#include "common/core/communicator.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

/// <output path><generic file base>_<suffix>
std::filesystem::path generic_path(const OutputSettings& output, std::string_view suffix);
/// <output path><snapshot file base>NNN_<suffix>
std::filesystem::path snapshot_path(const OutputSettings& output, int number, std::string_view suffix);
/// <output path><Pk file base>NNN_<name>.dat
std::filesystem::path spectrum_path(const OutputSettings& output, int number, std::string_view name);

/// Creates the folders that the run will write to. Throws CollectiveError unless every rank can write there.
void prepare_folders(const Settings& settings, const Communicator& comm);

}  // namespace lapse
