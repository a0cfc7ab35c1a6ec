#include "accelerated/parallel/mpi_communicator.hpp"

#include <mpi.h>

#include <algorithm>
#include <utility>

#include "accelerated/parallel/in_pieces.hpp"
#include "accelerated/parallel/mpi_file.hpp"
#include "accelerated/parallel/threads.hpp"

// Communicators keep MPI's default error handler, which ends the job; only file operations return errors.

namespace lapse::parallel {
namespace {

struct MpiTransfer final : Transfer {
  void advance() override {
    int arrived = 0;
    if (!requests.empty()) MPI_Testall(count(), requests.data(), &arrived, MPI_STATUSES_IGNORE);
    if (arrived != 0) requests.clear();
  }
  void wait() override {
    if (!requests.empty()) MPI_Waitall(count(), requests.data(), MPI_STATUSES_IGNORE);
    requests.clear();
  }
  [[nodiscard]] int count() const { return static_cast<int>(requests.size()); }

  std::vector<MPI_Request> requests;
};

class OwnedCommunicator final : public MpiCommunicator {
 public:
  OwnedCommunicator(MPI_Comm owned, Index piece_bytes, std::shared_ptr<Traffic> sent)
      : comm_(owned), piece_bytes_(piece_bytes), sent_(std::move(sent)) {
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &size_);
  }
  OwnedCommunicator(const OwnedCommunicator&) = delete;
  OwnedCommunicator& operator=(const OwnedCommunicator&) = delete;
  ~OwnedCommunicator() override { MPI_Comm_free(&comm_); }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  void barrier() const override { MPI_Barrier(comm_); }
  void sum(std::span<double> values) const override { reduce(values, MPI_DOUBLE, MPI_SUM); }
  void sum(std::span<Index> values) const override { reduce(values, MPI_INT64_T, MPI_SUM); }
  void max(std::span<double> values) const override { reduce(values, MPI_DOUBLE, MPI_MAX); }

  void exclusive_sum(std::span<Index> values) const override {
    in_pieces(values, piece_bytes_,
              [&](Index* data, int count) { MPI_Exscan(MPI_IN_PLACE, data, count, MPI_INT64_T, MPI_SUM, comm_); });
    if (rank_ == 0) std::fill(values.begin(), values.end(), 0);
  }

  [[nodiscard]] std::vector<std::byte> all_gather(std::span<const std::byte> bytes) const override {
    return all_to_all_joined(std::vector(size_, std::vector(bytes.begin(), bytes.end())));
  }

  [[nodiscard]] std::vector<std::vector<std::byte>> all_to_all(
      std::vector<std::vector<std::byte>> buffers) const override {
    std::vector<Index> counts(size_);
    for (int peer = 0; peer < size_; ++peer) counts[peer] = std::ssize(buffers.at(peer));
    counts = exchange_counts(counts);
    std::vector<std::vector<std::byte>> received(size_);
    received[rank_] = std::move(buffers[rank_]);
    std::vector<Message> sends;
    std::vector<Message> receives;
    for (int peer = 0; peer < size_; ++peer) {
      if (peer == rank_) continue;
      received[peer].resize(counts[peer]);
      sends.emplace_back(peer, buffers[peer].data(), std::ssize(buffers[peer]));
      receives.emplace_back(peer, received[peer].data(), counts[peer]);
    }
    exchange(sends, receives);
    return received;
  }

  [[nodiscard]] int threads() const override { return thread_count(); }
  void parallel_for(Index items, const std::function<void(Index, int)>& body) const override {
    parallel_for_dynamic(items, body);
  }

  [[nodiscard]] std::unique_ptr<SharedFile> open(const std::filesystem::path& path) const override {
    if (size_ == 1) return self_comm().open(path);
    return open_for_independent_writes(comm_, path, piece_bytes_);
  }

  // Independent writes then either mend the file or say what is wrong.
  void fill(const std::filesystem::path& path, const std::function<void(SharedFile&)>& write) const override {
    if (size_ == 1 || !try_collective_writes(comm_, path, piece_bytes_, write)) MpiCommunicator::fill(path, write);
  }

  [[nodiscard]] std::unique_ptr<MpiCommunicator> split(int colour) const override {
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(comm_, colour, rank_, &part);
    return std::make_unique<OwnedCommunicator>(part, piece_bytes_, sent_);
  }

  [[nodiscard]] std::unique_ptr<MpiCommunicator> on_this_node() const override {
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split_type(comm_, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &part);
    return std::make_unique<OwnedCommunicator>(part, piece_bytes_, sent_);
  }

  [[nodiscard]] std::unique_ptr<Transfer> start(std::span<const Message> sends,
                                                std::span<const Message> receives) const override {
    auto transfer = std::make_unique<MpiTransfer>();
    for (const Message& message : receives) {
      in_pieces(message.bytes, piece_bytes_, [&](std::byte* data, int count) {
        MPI_Irecv(data, count, MPI_BYTE, message.peer, 0, comm_, &transfer->requests.emplace_back());
      });
    }
    for (const Message& message : sends) {
      in_pieces(message.bytes, piece_bytes_, [&](const std::byte* data, int count) {
        MPI_Isend(data, count, MPI_BYTE, message.peer, 0, comm_, &transfer->requests.emplace_back());
        if (message.peer != rank_) *sent_ = {sent_->bytes + count, sent_->messages + 1};
      });
    }
    return transfer;
  }

  // Includes the groups that were split from this one.
  [[nodiscard]] Traffic sent() const override { return *sent_; }

  [[nodiscard]] std::vector<Index> exchange_counts(std::span<const Index> counts) const override {
    std::vector<Index> received(size_);
    MPI_Alltoall(counts.data(), 1, MPI_INT64_T, received.data(), 1, MPI_INT64_T, comm_);
    return received;
  }

 private:
  template <class T>
  void reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) const {
    in_pieces(values, piece_bytes_,
              [&](T* data, int count) { MPI_Allreduce(MPI_IN_PLACE, data, count, type, operation, comm_); });
  }

  MPI_Comm comm_;
  Index piece_bytes_;
  std::shared_ptr<Traffic> sent_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

std::unique_ptr<MpiCommunicator> all_ranks(Index piece_bytes) {
  MPI_Comm copy = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &copy);
  return std::make_unique<OwnedCommunicator>(copy, piece_bytes, std::make_shared<Traffic>());
}

}  // namespace lapse::parallel
