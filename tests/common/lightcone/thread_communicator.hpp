// Ranks as threads of one process, for tests that need no MPI.
#pragma once

#include <algorithm>
#include <barrier>
#include <cstring>
#include <future>
#include <thread>
#include <vector>

#include "common/backend/particles.hpp"
#include "common/core/communicator.hpp"

namespace lapse {

class ThreadCommunicator final : public Communicator {
 public:
  using Bytes = std::vector<std::byte>;

  /// Runs `body` on each of `size` ranks. If it throws, it must do so on all of them.
  static void run(int size, const std::function<void(const Communicator&)>& body) {
    Shared shared{std::barrier<>(size), std::vector<std::vector<Bytes>>(size)};
    std::vector<std::future<void>> ranks;
    ranks.reserve(size);
    for (int rank = 0; rank < size; ++rank) {
      ranks.push_back(std::async(std::launch::async, [&, rank] { body(ThreadCommunicator(shared, rank)); }));
    }
    for (auto& rank : ranks) rank.get();
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(shared_.mail.size()); }
  void barrier() const override { shared_.barrier.arrive_and_wait(); }
  void sum(std::span<double> values) const override { combine(values, size(), 0.0, std::plus()); }
  void sum(std::span<Index> values) const override { combine(values, size(), Index{0}, std::plus()); }
  void exclusive_sum(std::span<Index> values) const override { combine(values, rank_, Index{0}, std::plus()); }
  void max(std::span<double> values) const override { combine(values, size(), -1e300, std::ranges::max); }

  [[nodiscard]] Bytes all_gather(std::span<const std::byte> bytes) const override {
    Bytes all;
    for (const Bytes& part : all_to_all(std::vector(size(), Bytes(bytes.begin(), bytes.end())))) {
      all.insert(all.end(), part.begin(), part.end());
    }
    return all;
  }

  [[nodiscard]] std::vector<Bytes> all_to_all(std::vector<Bytes> buffers) const override {
    shared_.mail[rank_] = buffers;
    barrier();
    for (int from = 0; from < size(); ++from) buffers[from] = shared_.mail[from][rank_];
    barrier();
    return buffers;
  }

  [[nodiscard]] std::unique_ptr<SharedFile> open(const std::filesystem::path& path) const override {
    return self_comm().open(path);
  }
  [[nodiscard]] int threads() const override { return 1; }
  void parallel_for(Index items, const std::function<void(Index, int)>& body) const override {
    for (Index item = items - 1; item >= 0; --item) body(item, 0);
  }

 private:
  struct Shared {
    std::barrier<> barrier;
    std::vector<std::vector<Bytes>> mail;
  };

  ThreadCommunicator(Shared& shared, int rank) : shared_(shared), rank_(rank) {}

  template <typename T, typename Join>
  void combine(std::span<T> values, int ranks, T start, Join join) const {
    const Bytes all = all_gather(std::as_bytes(values));
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = start;
      for (int rank = 0; rank < ranks; ++rank) {
        T value{};
        std::memcpy(&value, &all[(rank * values.size() + i) * sizeof(T)], sizeof(T));
        values[i] = join(values[i], value);
      }
    }
  }

  Shared& shared_;
  int rank_;
};

/// Ranks along y and z.
struct RankGrid {
  int y = 1;
  int z = 1;

  [[nodiscard]] int size() const { return y * z; }
  [[nodiscard]] Subdomain subdomain(int rank, Index n) const {
    return {rank % y * n / y, (rank % y + 1) * n / y, rank / y * n / z, (rank / y + 1) * n / z};
  }
};

inline bool lies_in(const Subdomain& subdomain, Index n, const Triple& x) {
  const auto cell = [&](int axis) { return static_cast<Index>(std::floor(x[axis] * static_cast<double>(n))); };
  return cell(0) >= 0 && cell(0) < n && cell(1) >= subdomain.y_begin && cell(1) < subdomain.y_end &&
         cell(2) >= subdomain.z_begin && cell(2) < subdomain.z_end;
}

}  // namespace lapse
