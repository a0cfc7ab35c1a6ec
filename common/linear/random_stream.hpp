// Threefry-4x64-20 as a stream of 32-bit words that can be entered anywhere.
#pragma once

#include <array>
#include <cstdint>

#include "common/core/types.hpp"

namespace lapse {

class RandomStream {
 public:
  /// Only the low 32 bits of the seed count.
  RandomStream(Index seed, std::uint64_t position);

  std::uint32_t next() {
    if (position_ % words_per_block == 0) load_block();
    const std::uint64_t lane = block_[position_ % words_per_block / 2];
    return static_cast<std::uint32_t>(position_++ % 2 == 0 ? lane : lane >> 32);
  }

 private:
  static constexpr std::uint64_t words_per_block = 8;
  void load_block();

  std::uint32_t seed_;
  std::uint64_t position_;
  std::array<std::uint64_t, 4> block_{};
};

/// In [0, 1]. The rounding to single precision is part of what a seed means.
inline double uniform_deviate(std::uint32_t word) { return static_cast<double>(static_cast<float>(word)) * 0x1p-32; }

}  // namespace lapse
