// Kernel launches: their limits, the order of their blocks, and the memory that those may touch.
#include <cuda_runtime.h>

#include <cstring>
#include <utility>
#include <vector>

#include "tests/emulator/ledger.hpp"
#include "tests/emulator/meetings.hpp"
#include "tests/emulator/memory.hpp"
#include "tests/emulator/rules.hpp"
#include "tests/emulator/scheduler.hpp"
#include "tests/emulator/streams.hpp"

namespace {
constexpr std::size_t shared_limit = std::size_t{48} << 10;
}

uint3 threadIdx;
uint3 blockIdx;
dim3 blockDim;
dim3 gridDim;
// What a launch does not ask for is a fence, so there is some more than it can ask for.
alignas(16) unsigned char shared_bytes[shared_limit + 4096];

namespace lapse::emulator {
namespace {

Bytes shared_in_use;

std::size_t volume(dim3 size) { return std::size_t{size.x} * size.y * size.z; }

bool fits(dim3 size, dim3 limit) {
  return size.x <= limit.x && size.y <= limit.y && size.z <= limit.z && volume(size) > 0;
}

std::vector<uint3> shuffled_blocks() {
  std::vector<uint3> blocks;
  for (unsigned z = 0; z < gridDim.z; ++z) {
    for (unsigned y = 0; y < gridDim.y; ++y) {
      for (unsigned x = 0; x < gridDim.x; ++x) {
        blocks.push_back({x, y, z});
        std::swap(blocks.back(), blocks[draw(blocks.size())]);
      }
    }
  }
  return blocks;
}

void run_grid(const cudaLaunchConfig_t& config, void (*body)(const void*), const void* closure) {
  gridDim = config.gridDim;
  blockDim = config.blockDim;
  shared_in_use = bytes_at(shared_bytes, config.dynamicSmemBytes);
  const Bytes fence = bytes_at(shared_bytes, sizeof(shared_bytes)).subspan(shared_in_use.size());
  poison(fence);
  begin_grid(body, closure);
  for (const uint3 block : shuffled_blocks()) {
    blockIdx = block;
    poison(shared_in_use);
    if (!run_block()) report_deadlock();
  }
  if (!is_poisoned(fence)) fail("write beyond the {} bytes of shared memory of a launch", shared_in_use.size());
}

}  // namespace

cudaError_t launch(const cudaLaunchConfig_t& config, void (*body)(const void*), const void* closure,
                   std::size_t bytes) {
  // A device for which the build has only PTX, under an old driver: all calls succeed but launches.
  if (setting("LAPSE_EMULATED_PTX_ONLY_DEVICE", -1) == live_ledger().device) {
    return refuse(cudaErrorUnsupportedPtxVersion);
  }
  const dim3 grid = config.gridDim;
  const dim3 block = config.blockDim;
  if (!fits(grid, {0x7fffffff, 65535, 65535}) || !fits(block, {1024, 1024, 64}) || volume(block) > 1024) {
    return refuse(cudaErrorInvalidConfiguration, fmt::format("a launch has {}x{}x{} blocks of {}x{}x{} threads", grid.x,
                                                             grid.y, grid.z, block.x, block.y, block.z));
  }
  if (config.dynamicSmemBytes > shared_limit) {
    return refuse(cudaErrorInvalidValue, "a launch asks for more than 48 KiB of shared memory");
  }
  if (config.numAttrs != 0) fail("launch attributes are not emulated");
  std::vector<std::max_align_t> copy(bytes / sizeof(std::max_align_t) + 1);
  std::memcpy(copy.data(), closure, bytes);
  ++live_ledger().launches;
  return enqueue(config.stream, [config, body, kept = std::move(copy)] { run_grid(config, body, kept.data()); });
}

void before_atomic(const void* address, std::size_t bytes) {
  Fiber* const fiber = running_fiber();
  if (fiber == nullptr) fail("an atomic operation was called on the host");
  // The fences would miss this: adding to NaN can leave its bits as they are.
  const Bytes target = bytes_at(address, bytes);
  if (!contains(shared_in_use, target) && !is_allocated(target)) {
    fail("atomic operation outside shared memory and every device allocation");
  }
  if ((address_of(address) & (bytes - 1)) != 0) fail("misaligned atomic operation on {} bytes", bytes);

  // Giving way each time would make a deposit many times slower.
  static unsigned until_switch = 0;
  if (until_switch-- > 0) return;
  until_switch = draw(64);
  wake(fiber);
  suspend();
}

}  // namespace lapse::emulator
