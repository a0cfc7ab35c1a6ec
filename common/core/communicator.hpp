// The ranks of a run, as far as code without MPI needs to know them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "common/core/types.hpp"

namespace lapse {

/// An existing file into which each rank writes its own byte ranges. Failures throw, with the path.
class SharedFile {
 public:
  virtual ~SharedFile() = default;
  virtual void write_at(Index offset, std::span<const std::byte> bytes) = 0;
  /// Collective. The data are in the file only once this has returned.
  virtual void close() = 0;
};

/// Messages to other ranks.
struct Traffic {
  Index bytes = 0;
  Index messages = 0;
};

/// Calls are collective unless marked local, as rank() and size() are.
class Communicator {
 public:
  virtual ~Communicator() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  virtual void barrier() const = 0;
  /// Replaces each value by its sum over the ranks.
  virtual void sum(std::span<double> values) const = 0;
  virtual void sum(std::span<Index> values) const = 0;
  /// Replaces each value by its maximum over the ranks.
  virtual void max(std::span<double> values) const = 0;
  /// Replaces each value by its sum over the lower ranks.
  virtual void exclusive_sum(std::span<Index> values) const = 0;
  /// Every rank's bytes, in rank order, on every rank. For messages and small test problems.
  [[nodiscard]] virtual std::vector<std::byte> all_gather(std::span<const std::byte> bytes) const = 0;
  /// Sends one buffer to each rank, and returns the one from each.
  [[nodiscard]] virtual std::vector<std::vector<std::byte>> all_to_all(
      std::vector<std::vector<std::byte>> buffers) const = 0;
  [[nodiscard]] virtual std::unique_ptr<SharedFile> open(const std::filesystem::path& path) const = 0;
  /// Opens the file, lets `write` put in this rank's parts, and closes it. The writes may be collective, so `write`
  /// must make its own collective calls before the first of them. It may be called a second time.
  virtual void fill(const std::filesystem::path& path, const std::function<void(SharedFile&)>& write) const;

  /// What this rank has sent to others so far, reductions aside (local).
  [[nodiscard]] virtual Traffic sent() const { return {}; }

  /// This rank's threads (local).
  [[nodiscard]] virtual int threads() const = 0;
  /// Runs `body(item, thread)` for each item, on whichever thread is free (local).
  virtual void parallel_for(Index items, const std::function<void(Index, int)>& body) const = 0;
};

/// The communicator that consists of this process alone.
const Communicator& self_comm();

}  // namespace lapse
