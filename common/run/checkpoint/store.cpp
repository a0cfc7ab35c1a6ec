#include "common/run/checkpoint/store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "common/core/collective_try.hpp"
#include "common/output/paths.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view ending = ".checkpoint";

/// The files named `stem`, then digits, then `suffix`.
std::vector<fs::path> files_like(const std::string& stem, std::string_view suffix) {
  const fs::path pattern = stem + "0";
  std::string start = pattern.filename().string();
  start.pop_back();
  std::vector<fs::path> files;
  if (!fs::is_directory(pattern.parent_path() / ".")) return files;
  for (const auto& entry : fs::directory_iterator(pattern.parent_path() / ".")) {
    const std::string name = entry.path().filename().string();
    const std::size_t after = name.find_first_not_of("0123456789", start.size());
    if (name.starts_with(start) && after > start.size() && after != std::string::npos && name.substr(after) == suffix) {
      files.push_back(pattern.parent_path() / name);
    }
  }
  std::ranges::sort(files);
  return files;
}

/// Newest first, after those whose header is damaged.
std::vector<CheckpointStore::Found> find_checkpoints(const CheckpointSettings& settings, const Communicator& comm) {
  const std::string base = settings.path + settings.base;
  std::vector<CheckpointStore::Found> found;
  collective_try(comm, [&] {
    for (const std::string& stem : {base, base + "_cycle"}) {
      for (const fs::path& path : files_like(stem, ending)) {
        // With more digits than this run's numbers have, the name is that of a longer base.
        const std::size_t digits = path.stem().string().size() - fs::path(stem + "0").filename().string().size() + 1;
        if (stem == base && digits > fmt::format("{:03}", settings.redshifts.size()).size()) continue;
        try {
          found.push_back({path, read_checkpoint_header(path).sequence, ""});
        } catch (const Damage& damage) {
          found.push_back({path, std::numeric_limits<Index>::max(), damage.what()});
        }
      }
    }
  });
  std::ranges::stable_sort(found, std::greater(), &CheckpointStore::Found::sequence);
  return found;
}

}  // namespace

CheckpointStore::CheckpointStore(const Plan& plan, Backend& backend)
    : plan_(plan),
      backend_(backend),
      stem_(plan.settings.checkpoints.path + plan.settings.checkpoints.base),
      found_(find_checkpoints(plan.settings.checkpoints, backend.comm())) {
  for (const Found& found : found_) {
    if (found.damage.empty()) sequence_ = std::max(sequence_, found.sequence);
  }
}

void adopt_scheme_of_checkpoint(Settings& settings, const Communicator& comm) {
  if (settings.scheme_is_stated || settings.scheme == Scheme::gevolution) return;
  for (const CheckpointStore::Found& found : find_checkpoints(settings.checkpoints, comm)) {
    try {
      if (!found.damage.empty()) continue;
      ContainerReader file(found.path, comm);
      settings.scheme = scheme_of(file);
      if (settings.scheme == Scheme::gevolution) settings.used_lines.emplace_back("scheme = gevolution");
      return;
    } catch (const Damage&) {  // NOLINT(bugprone-empty-catch): resume() warns of it
    }
  }
}

void CheckpointStore::remove_leftovers() const {
  on_first_rank(backend_.comm(), [&] {
    for (const fs::path& path : files_like(stem_ + "_cycle", std::string(ending) + ".incomplete")) fs::remove(path);
  });
}

void CheckpointStore::make_way(const Warn& warn) const {
  if (found_.empty()) return;
  const std::string newest = found_.front().path.string();
  on_first_rank(backend_.comm(), [&] {
    if (fs::exists(generic_path(plan_.settings.output, "timing.json"))) return;
    throw InputError(
        fmt::format("{}: is the checkpoint of an unfinished run, which a fresh start would replace; continue "
                    "it with --resume, move the checkpoints away, or choose another 'hibernation file base'",
                    newest));
  });
  warn(fmt::format("{} and other checkpoints of the finished run here may be replaced", newest));
}

std::optional<RunState> CheckpointStore::resume(const Warn& warn) {
  for (const Found& found : found_) {
    try {
      if (!found.damage.empty()) throw Damage(found.damage);
      ContainerReader file(found.path, backend_.comm());
      latest_ = found.path;
      return read_checkpoint(file, plan_, backend_);
    } catch (const Damage& damage) {
      warn(fmt::format("{}: is damaged and is passed over: {}", found.path.string(), damage.what()));
    }
  }
  return std::nullopt;
}

void CheckpointStore::write_numbered(int number, const RunState& state) {
  write(fmt::format("{}{:03}{}", stem_, number, ending), state);
}

void CheckpointStore::write_rolling(const RunState& state) {
  const fs::path previous = latest_;
  write(fmt::format("{}_cycle{:04}{}", stem_, plan_.cycles[state.next].number, ending), state);
  on_first_rank(backend_.comm(), [&] {
    for (const fs::path& path : files_like(stem_ + "_cycle", ending)) {
      if (path.filename() != latest_.filename() && path.filename() != previous.filename()) fs::remove(path);
    }
  });
}

void CheckpointStore::write(const fs::path& path, const RunState& state) {
  write_checkpoint(path, ++sequence_, plan_, backend_, state);
  latest_ = path;
}

bool is_finished(const Settings& settings, const Communicator& comm) {
  std::array<Index, 1> finished{0};
  on_first_rank(comm, [&] {
    if (!fs::exists(generic_path(settings.output, "timing.json"))) return;
    std::vector<std::string> used;
    std::ifstream file(generic_path(settings.output, "settings_used.ini"));
    for (std::string line; std::getline(file, line);) used.push_back(line);
    const auto is_free = [&](std::string_view key) {
      return key.starts_with("hibernation") || key == "output path" || (key == "scheme" && !settings.scheme_is_stated);
    };
    finished[0] = differences(used, settings.used_lines, is_free).empty() ? 1 : 0;
  });
  comm.sum(finished);
  return finished[0] > 0;
}

}  // namespace lapse
