// What the parts of the CUDA engine share: the subdomain, the device, the main stream and the scratch memory.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "accelerated/cuda/messenger.hpp"
#include "accelerated/cuda/runtime.hpp"
#include "accelerated/parallel/domain.hpp"
#include "accelerated/parallel/mesh_layout.hpp"

namespace lapse::cuda {

/// The device of this rank.
struct Device {
  /// Makes current the device whose number is the rank's on its node, modulo the number of devices. Collective.
  explicit Device(const parallel::MpiCommunicator& ranks);

  int number = 0;
  std::string name;
  int multiprocessors = 0;
  int ranks_sharing = 0;  ///< this one included
};

/// Lays arrays one after another, each on the 256-byte boundary that cuFFT and CUB want.
class BumpAllocator {
 public:
  static Index padded(Index bytes) { return parallel::round_up(bytes, 256); }

  explicit BumpAllocator(std::byte* memory) : unused_(memory) {}
  template <class T>
  T* take(Index bytes) {
    return reinterpret_cast<T*>(std::exchange(unused_, unused_ + padded(bytes)));
  }

 private:
  std::byte* unused_;
};

struct Context {
  static constexpr Index sum_slots = 8;

  /// Collective.
  Context(Index n, parallel::RankGrid grid);

  /// Zeros for kernels to add to.
  [[nodiscard]] double* start_sums() const;
  /// Waits for the stream, and returns this rank's first `count` sums.
  [[nodiscard]] std::vector<double> finish_sums(Index count) const;

  /// Small tables. Returns when they have arrived.
  template <class T>
  [[nodiscard]] DeviceArray<T> to_device(std::span<const T> values) const {
    const PinnedArray<T> staged(std::ssize(values));
    std::copy(values.begin(), values.end(), staged.data());
    DeviceArray<T> copy(staged.size());
    stream.upload(copy.data(), staged.data(), staged.size());
    stream.wait();
    return copy;
  }

  parallel::Domain domain;
  parallel::MeshLayout layout;
  Device device;
  Stream stream;
  Messenger messenger;
  /// Serves the transforms and the sort in turn. Its contents last from fft_forward until fft_backward.
  DeviceArray<std::byte> scratch;

 private:
  DeviceArray<double> sums_;
  PinnedArray<double> host_sums_;
};

}  // namespace lapse::cuda
