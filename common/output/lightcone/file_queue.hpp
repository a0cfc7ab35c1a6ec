// Files that a thread on each rank fills while the run goes on.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

#include "common/io/files.hpp"

namespace lapse::lightcone {

/// Files that have not been published when it is destroyed are removed.
class FileQueue {
 public:
  static constexpr Index default_capacity = 64 << 20;

  /// The queue holds at most `capacity` bytes, or one job of any size.
  explicit FileQueue(const Communicator& comm, Index capacity = default_capacity);
  FileQueue(const FileQueue&) = delete;
  FileQueue& operator=(const FileQueue&) = delete;
  ~FileQueue();

  /// Collective. Makes an empty file under a temporary name, and returns its number.
  [[nodiscard]] Index create(const std::filesystem::path& path);
  /// Local. Waits until there is room for a job that holds `bytes` of memory. The job must own its data.
  void submit(Index file, Index bytes, std::function<void(SharedFile&)> job);

  // These two are collective, and take it that every file has been given all of its jobs.
  // If a write has failed on any rank, all ranks throw CollectiveError.

  /// Gives their final names to the files that all ranks have finished, without waiting for the rest.
  void publish_finished();
  void publish_all();

 private:
  struct Job {
    std::filesystem::path path;
    Index bytes = 0;
    std::function<void(SharedFile&)> write;
  };
  struct Unpublished {
    Unpublished(const std::filesystem::path& path, const Communicator& comm) : file(path, comm) {}
    PendingFile file;
    Index jobs_needed = 0;  ///< this rank has finished with it once so many jobs are done
  };

  void work();

  const Communicator& comm_;
  Index capacity_;
  std::deque<Unpublished> files_;
  Index published_ = 0;
  Index submitted_ = 0;

  std::mutex mutex_;  // guards the next five
  std::deque<Job> jobs_;
  Index held_bytes_ = 0;
  Index done_ = 0;
  std::exception_ptr failure_;
  bool stopping_ = false;
  std::condition_variable changed_;
  std::thread thread_;
};

}  // namespace lapse::lightcone
