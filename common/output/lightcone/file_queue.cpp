#include "common/output/lightcone/file_queue.hpp"

#include <utility>

#include "common/core/collective_try.hpp"

namespace lapse::lightcone {

FileQueue::FileQueue(const Communicator& comm, Index capacity) : comm_(comm), capacity_(capacity) {}

FileQueue::~FileQueue() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

Index FileQueue::create(const std::filesystem::path& path) {
  const PendingFile& file = files_.emplace_back(path, comm_).file;
  on_first_rank(comm_, [&] { LocalFile(file.path()).close(); });
  return published_ + std::ssize(files_) - 1;
}

void FileQueue::submit(Index file, Index bytes, std::function<void(SharedFile&)> job) {
  if (!thread_.joinable()) thread_ = std::thread([this] { work(); });
  Unpublished& target = files_.at(file - published_);
  target.jobs_needed = ++submitted_;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return held_bytes_ == 0 || held_bytes_ + bytes <= capacity_; });
  held_bytes_ += bytes;
  jobs_.push_back({target.file.path(), bytes, std::move(job)});
  changed_.notify_all();
}

void FileQueue::work() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (stopping_) return;
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    std::exception_ptr failure = failure_;
    lock.unlock();
    try {
      // After a failure the jobs are dropped, so that the run gets to the point at which all ranks learn of it.
      if (!failure) {
        const std::unique_ptr<SharedFile> file = self_comm().open(job.path);
        job.write(*file);
        file->close();
      }
    } catch (...) {
      failure = std::current_exception();
    }
    job.write = nullptr;
    lock.lock();
    failure_ = failure;
    held_bytes_ -= job.bytes;
    ++done_;
    changed_.notify_all();
  }
}

void FileQueue::publish_finished() {
  if (files_.empty()) return;
  Index done = 0;
  collective_try(comm_, [&] {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    done = done_;
  });
  std::vector<Index> busy_ranks;
  busy_ranks.reserve(files_.size());
  for (const Unpublished& file : files_) busy_ranks.push_back(file.jobs_needed > done ? 1 : 0);
  comm_.sum(busy_ranks);
  for (const Index busy : busy_ranks) {
    if (busy > 0) return;
    files_.front().file.publish();
    files_.pop_front();
    ++published_;
  }
}

void FileQueue::publish_all() {
  {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return done_ == submitted_; });
  }
  publish_finished();
}

}  // namespace lapse::lightcone
