#include "accelerated/cuda/runtime.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <exception>
#include <stdexcept>

#include "common/core/amounts.hpp"

namespace lapse::cuda {

void check(cudaError_t status, const char* call) {
  if (status != cudaSuccess) throw std::runtime_error(fmt::format("{}: {}", call, cudaGetErrorString(status)));
}

void report(cudaError_t status, const char* call) noexcept {
  if (status != cudaSuccess && std::uncaught_exceptions() == 0) {
    std::fprintf(stderr, "warning: %s: %s\n", call, cudaGetErrorString(status));
  }
}

Stream::Stream() {
  check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "cudaStreamCreateWithFlags");
  check(cudaEventCreateWithFlags(&mark_, cudaEventDisableTiming), "cudaEventCreateWithFlags");
}

Stream::~Stream() {
  report(cudaStreamSynchronize(stream_), "cudaStreamSynchronize");
  report(cudaEventDestroy(mark_), "cudaEventDestroy");
  report(cudaStreamDestroy(stream_), "cudaStreamDestroy");
}

void Stream::wait() const { check(cudaStreamSynchronize(stream_), "cudaStreamSynchronize"); }

void Stream::follow(const Stream& other) const {
  check(cudaEventRecord(other.mark_, other.stream_), "cudaEventRecord");
  check(cudaStreamWaitEvent(stream_, other.mark_, 0), "cudaStreamWaitEvent");
}

void Stream::copy_bytes(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, kind, stream_), "cudaMemcpyAsync");
}

void* allocate(Space space, std::size_t bytes) {
  void* memory = nullptr;
  if (bytes == 0) return memory;
  const cudaError_t status = space == Space::device ? cudaMalloc(&memory, bytes) : cudaMallocHost(&memory, bytes);
  if (status == cudaSuccess) return memory;
  throw std::runtime_error(fmt::format("cannot allocate {} of {} memory: {}", format_bytes(static_cast<double>(bytes)),
                                       space == Space::device ? "device" : "pinned", cudaGetErrorString(status)));
}

void release(Space space, void* memory) noexcept {
  report(cudaDeviceSynchronize(), "cudaDeviceSynchronize");
  if (space == Space::device) {
    report(cudaFree(memory), "cudaFree");
  } else {
    report(cudaFreeHost(memory), "cudaFreeHost");
  }
}

}  // namespace lapse::cuda
