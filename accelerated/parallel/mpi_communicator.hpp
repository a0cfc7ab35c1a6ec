// A group of MPI ranks, behind an interface that keeps mpi.h out of the kernels.
#pragma once

#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "common/core/communicator.hpp"

namespace lapse::parallel {

struct Message {
  template <class T>
  Message(int other_rank, T* values, Index count)
      : peer(other_rank), bytes(std::as_writable_bytes(std::span<T>(values, count))) {}
  int peer;
  std::span<std::byte> bytes;
};

/// Messages on their way. Their memory must be left alone until wait() has returned.
class Transfer {
 public:
  virtual ~Transfer() = default;
  /// Returns at once. Most MPI libraries move a long message only while they are being called.
  virtual void advance() = 0;
  virtual void wait() = 0;
};

/// To be called from the main thread only.
class MpiCommunicator : public Communicator {
 public:
  /// The ranks with this rank's `colour`, in their present order.
  [[nodiscard]] virtual std::unique_ptr<MpiCommunicator> split(int colour) const = 0;
  /// The ranks on this rank's machine.
  [[nodiscard]] virtual std::unique_ptr<MpiCommunicator> on_this_node() const = 0;
  /// Messages between two ranks match in order, and may have any length.
  [[nodiscard]] virtual std::unique_ptr<Transfer> start(std::span<const Message> sends,
                                                        std::span<const Message> receives) const = 0;
  /// Returns when all have arrived.
  void exchange(std::span<const Message> sends, std::span<const Message> receives) const {
    start(sends, receives)->wait();
  }
  /// Sends one number to each rank, and returns the one from each.
  [[nodiscard]] virtual std::vector<Index> exchange_counts(std::span<const Index> counts) const = 0;

  /// Sends one list to each rank, and returns those received, joined in rank order.
  template <class T>
  [[nodiscard]] std::vector<T> all_to_all_joined(std::vector<std::vector<T>> lists) const {
    std::vector<Index> counts(lists.size());
    for (int peer = 0; peer < size(); ++peer) counts[peer] = std::ssize(lists[peer]);
    counts = exchange_counts(counts);
    std::vector<T> received(std::accumulate(counts.begin(), counts.end(), Index{0}));
    std::vector<Message> sends;
    std::vector<Message> receives;
    T* index = received.data();
    for (int peer = 0; peer < size(); ++peer) {
      sends.emplace_back(peer, lists[peer].data(), std::ssize(lists[peer]));
      receives.emplace_back(peer, index, counts[peer]);
      index += counts[peer];
    }
    exchange(sends, receives);
    return received;
  }
};

/// Longer messages and writes go in pieces.
constexpr Index default_piece_bytes = Index{1} << 30;

/// A private copy of the group of all ranks. Needs a MpiSession, and must not outlive it.
std::unique_ptr<MpiCommunicator> all_ranks(Index piece_bytes = default_piece_bytes);

}  // namespace lapse::parallel
