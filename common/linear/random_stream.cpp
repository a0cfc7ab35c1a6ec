#include "common/linear/random_stream.hpp"

#include <Random123/threefry.h>

#include <algorithm>

namespace lapse {

RandomStream::RandomStream(Index seed, std::uint64_t position)
    : seed_(static_cast<std::uint32_t>(seed)), position_(position) {
  if (position_ % words_per_block != 0) load_block();
}

void RandomStream::load_block() {
  const threefry4x64_ctr_t counter{{position_ / words_per_block, 0, 0, 0}};
  const threefry4x64_key_t key{{seed_, 0, 0, 0}};
  std::ranges::copy(threefry4x64_R(20, counter, key).v, block_.begin());
}

}  // namespace lapse
