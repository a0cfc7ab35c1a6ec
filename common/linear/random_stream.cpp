#include "common/linear/random_stream.hpp"

#include <bit>

namespace lapse {
namespace {

using ThreefryWords = std::array<std::uint64_t, 4>;

void threefry_mix(std::uint64_t& sum, std::uint64_t& other, int rotation) {
  sum += other;
  other = std::rotl(other, rotation) ^ sum;
}

/// Threefry-4x64 with 20 rounds (Salmon et al. 2011).
ThreefryWords threefry(const ThreefryWords& counter, const ThreefryWords& key) {
  static constexpr std::array<std::array<int, 8>, 2> rotations{
      {{14, 16, 52, 57, 23, 40, 5, 37}, {25, 33, 46, 12, 58, 22, 32, 32}}};
  constexpr std::uint64_t parity = 0x1BD11BDAA9FC1A22;
  const std::array keys{key[0], key[1], key[2], key[3], parity ^ key[0] ^ key[1] ^ key[2] ^ key[3]};
  std::uint64_t a = counter[0] + keys[0];
  std::uint64_t b = counter[1] + keys[1];
  std::uint64_t c = counter[2] + keys[2];
  std::uint64_t d = counter[3] + keys[3];
  // Each pass is four rounds and a key injection.
#pragma GCC unroll 5
  for (unsigned pass = 1; pass <= 5; ++pass) {
    const std::array<int, 8>& by = rotations[(pass - 1) % 2];
    threefry_mix(a, b, by[0]);
    threefry_mix(c, d, by[1]);
    threefry_mix(a, d, by[2]);
    threefry_mix(c, b, by[3]);
    threefry_mix(a, b, by[4]);
    threefry_mix(c, d, by[5]);
    threefry_mix(a, d, by[6]);
    threefry_mix(c, b, by[7]);
    a += keys[pass % 5];
    b += keys[(pass + 1) % 5];
    c += keys[(pass + 2) % 5];
    d += keys[(pass + 3) % 5] + pass;
  }
  return {a, b, c, d};
}

}  // namespace

RandomStream::RandomStream(Index seed, std::uint64_t position)
    : seed_(static_cast<std::uint32_t>(seed)), position_(position) {
  if (position_ % words_per_block != 0) load_block();
}

void RandomStream::load_block() { block_ = threefry({position_ / words_per_block, 0, 0, 0}, {seed_, 0, 0, 0}); }

}  // namespace lapse
