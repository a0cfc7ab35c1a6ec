// Kernel launches, and loops over items with and without a sum. A body is a trivially copyable functor.
#pragma once

#include <algorithm>

#include "accelerated/cuda/context.hpp"
#include "accelerated/formulae/portable.hpp"

/// The shared memory that a launch asked for.
extern __shared__ __align__(16) unsigned char shared_bytes[];  // NOLINT(modernize-avoid-c-arrays)

namespace lapse::cuda {

constexpr int block_threads = 128;
constexpr int warp_threads = 32;
constexpr unsigned whole_warp = 0xffffffffU;

/// Four blocks to a multiprocessor leave a thread 128 registers. Left to itself, ptxas spills to fit in more.
template <class Body>
__global__ void __launch_bounds__(block_threads, 4) run_blocks(Body body) {
  body();
}

/// Calls `body()` on every thread of `blocks` blocks, which may be none.
template <class Body>
void launch(const Stream& stream, Index blocks, std::size_t shared, const Body& body) {
  static_assert(std::is_trivially_copyable_v<Body>);
  if (blocks == 0) return;
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(blocks));
  config.blockDim = dim3(block_threads);
  config.dynamicSmemBytes = shared;
  config.stream = stream.get();
  check(cudaLaunchKernelEx(&config, run_blocks<Body>, body), "a kernel launch");
}

/// Enough blocks to fill the device. Each strides over its share of the work.
inline Index blocks_for(const Device& device, Index pieces) {
  return std::min<Index>(pieces, 16 * device.multiprocessors);
}

__device__ inline int thread_in_block() { return static_cast<int>(threadIdx.x); }
__device__ inline Index first_item() { return Index{blockIdx.x} * block_threads + threadIdx.x; }
__device__ inline Index item_stride() { return Index{gridDim.x} * block_threads; }

/// Every lane of the warp must call it, and gets the sum.
template <class T>
__device__ T warp_sum(T value) {
  for (int distance = warp_threads / 2; distance > 0; distance /= 2)
    value += __shfl_xor_sync(whole_warp, value, distance);
  return value;
}

/// Every lane of the warp must call it.
__device__ inline void add_to_total(double* total, double value) {
  if (__all_sync(whole_warp, value == 0) != 0) return;
  value = warp_sum(value);
  if (thread_in_block() % warp_threads == 0) atomicAdd(total, value);
}

template <class Body>
struct ItemLoop {
  Body body;
  Index count;
  __device__ void operator()() const {
    for (Index item = first_item(); item < count; item += item_stride()) body(item);
  }
};

template <class Body>
struct SummedItemLoop {
  Body body;
  Index count;
  double* total;
  __device__ void operator()() const {
    double sum = 0;
    for (Index item = first_item(); item < count; item += item_stride()) sum += body(item);
    add_to_total(total, sum);
  }
};

/// Queues `body(item)` for each item, in any order.
template <class Body>
void for_each(const Device& device, const Stream& stream, Index count, const Body& body) {
  launch(stream, blocks_for(device, parallel::divide_up(count, block_threads)), 0, ItemLoop<Body>{body, count});
}

template <class Body>
void for_each(const Context& context, Index count, const Body& body) {
  for_each(context.device, context.stream, count, body);
}

/// The same, adding the results to `*total` on the device.
template <class Body>
void sum_each(const Context& context, Index count, const Body& body, double* total) {
  launch(context.stream, blocks_for(context.device, parallel::divide_up(count, block_threads)), 0,
         SummedItemLoop<Body>{body, count, total});
}

/// Item number `item` of an array with extents (..., middle, inner). The items of one rank fit in 32 bits, where
/// division is several times faster.
struct ItemIndices {
  __device__ ItemIndices(Index item, Index middle_extent, Index inner_extent) {
    const unsigned row = static_cast<unsigned>(item) / static_cast<unsigned>(inner_extent);
    outer = row / static_cast<unsigned>(middle_extent);
    middle = row - outer * middle_extent;
    inner = item - row * inner_extent;
  }
  Index outer, middle, inner;
};

}  // namespace lapse::cuda
