// Stands in for the CUDA runtime, so that a host compiler builds .cu files and a CPU runs them.
#pragma once

#include <cstddef>
#include <type_traits>

#include "tests/emulator/kernel_language.hpp"

enum cudaError {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorInvalidMemcpyDirection = 21,
  cudaErrorInsufficientDriver = 35,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
  cudaErrorUnsupportedPtxVersion = 222,
  cudaErrorInvalidResourceHandle = 400,
};
using cudaError_t = cudaError;

enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2, cudaMemcpyDeviceToDevice = 3 };

using cudaStream_t = struct CUstream_st*;
using cudaEvent_t = struct CUevent_st*;
inline constexpr unsigned cudaStreamNonBlocking = 1;
inline constexpr unsigned cudaEventDisableTiming = 2;

struct cudaDeviceProp {
  char name[256];
  std::size_t totalGlobalMem;
  int major;
  int minor;
  int multiProcessorCount;
  struct {
    char bytes[16];
  } uuid;
};

struct cudaLaunchConfig_t {
  dim3 gridDim;
  dim3 blockDim;
  std::size_t dynamicSmemBytes;
  cudaStream_t stream;
  struct cudaLaunchAttribute* attrs;
  unsigned numAttrs;
};

cudaError_t cudaGetLastError();
const char* cudaGetErrorString(cudaError_t error);

cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceSynchronize();

cudaError_t cudaMemGetInfo(std::size_t* available, std::size_t* total);
cudaError_t cudaMalloc(void** pointer, std::size_t bytes);
cudaError_t cudaFree(void* pointer);
cudaError_t cudaMallocHost(void** pointer, std::size_t bytes);
cudaError_t cudaFreeHost(void* pointer);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream);
cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream);

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags = 0);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);

template <class T>
cudaError_t cudaMalloc(T** pointer, std::size_t bytes) {
  void* untyped = nullptr;
  const cudaError_t status = cudaMalloc(&untyped, bytes);
  *pointer = static_cast<T*>(untyped);
  return status;
}

template <class T>
cudaError_t cudaMallocHost(T** pointer, std::size_t bytes) {
  void* untyped = nullptr;
  const cudaError_t status = cudaMallocHost(&untyped, bytes);
  *pointer = static_cast<T*>(untyped);
  return status;
}

namespace lapse::emulator {

/// Queues a grid whose threads each call `body` on one shared copy of the `bytes` at `closure`.
cudaError_t launch(const cudaLaunchConfig_t& config, void (*body)(const void*), const void* closure, std::size_t bytes);

template <class... Parameters>
cudaError_t bind_and_launch(const cudaLaunchConfig_t& config, void (*kernel)(Parameters...),
                            std::type_identity_t<Parameters>... values) {
  static_assert((std::is_trivially_copyable_v<Parameters> && ...), "kernel arguments travel as plain bytes");
  const auto closure = [kernel, values...] { kernel(values...); };
  using Closure = decltype(closure);
  static_assert(sizeof(Closure) <= 4096 + sizeof(kernel), "kernel arguments may take at most 4 KiB");
  static_assert(alignof(Closure) <= alignof(std::max_align_t), "over-aligned kernel arguments are not emulated");
  const auto body = [](const void* copy) { (*static_cast<Closure*>(copy))(); };
  return launch(config, body, &closure, sizeof(Closure));
}

}  // namespace lapse::emulator

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               Arguments&&... arguments) {
  return lapse::emulator::bind_and_launch(*config, kernel, static_cast<Arguments&&>(arguments)...);
}
