// The checkpoints of a run on disk: their names, which is newest, and which may go. All calls are collective.
#pragma once

#include <optional>

#include "common/run/checkpoint/contents.hpp"

namespace lapse {

class CheckpointStore {
 public:
  struct Found {
    std::filesystem::path path;
    Index sequence = 0;
    std::string damage;  ///< to its header
  };

  /// Looks at what is in the folder.
  CheckpointStore(const Plan& plan, Backend& backend);

  /// Before a start without --resume. Throws InputError if that would cost an unfinished run its checkpoints.
  void make_way(const Warn& warn) const;
  /// What a killed run had half written.
  void remove_leftovers() const;
  /// Loads the newest whole checkpoint, if there is one, and names the damaged ones that it passes over.
  std::optional<RunState> resume(const Warn& warn);
  /// That which was last written or loaded.
  [[nodiscard]] const std::filesystem::path& latest() const { return latest_; }

  /// The checkpoint of a hibernation redshift, which stays for good.
  void write_numbered(int number, const RunState& state);
  /// One of which only the last two are kept.
  void write_rolling(const RunState& state);

 private:
  void write(const std::filesystem::path& path, const RunState& state);

  const Plan& plan_;
  Backend& backend_;
  std::string stem_;
  std::vector<Found> found_;  // newest first
  Index sequence_ = 0;
  std::filesystem::path latest_;
};

/// For --resume: settings that name no scheme take that of the newest whole checkpoint, if there is one.
void adopt_scheme_of_checkpoint(Settings& settings, const Communicator& comm);

/// Whether a run with these settings has come to its end in the output folder.
bool is_finished(const Settings& settings, const Communicator& comm);

}  // namespace lapse
