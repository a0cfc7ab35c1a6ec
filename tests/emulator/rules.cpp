#include "tests/emulator/rules.hpp"

#include <pthread.h>

#include <cstdio>
#include <cstdlib>
#include <random>
#include <utility>

namespace lapse::emulator {
namespace {

cudaError_t last_error = cudaSuccess;

std::mt19937& generator() {
  static std::mt19937 instance(setting("LAPSE_EMULATED_SEED", 1));
  return instance;
}

}  // namespace

std::int64_t setting(const char* name, std::int64_t fallback) {
  const char* text = std::getenv(name);
  if (text == nullptr) return fallback;
  char* end = nullptr;
  const std::int64_t value = std::strtoll(text, &end, 10);
  if (end == text || *end != '\0' || value < 0) fail("{} must be a whole number, not '{}'", name, text);
  return value;
}

// Scaling instead of a division, since every switch of threads draws.
unsigned draw(std::size_t bound) { return static_cast<unsigned>(std::uint64_t{generator()()} * bound >> 32); }

void reseed(std::uint64_t seed) { generator().seed(seed); }

void explain(std::string_view reason) { fmt::print(stderr, "emulated device: {}\n", reason); }

void stop(std::string_view reason) {
  explain(reason);
  std::abort();
}

cudaError_t refuse(cudaError_t status, std::string_view reason) {
  if (!reason.empty()) explain(reason);
  return last_error = status;
}

void require_owning_thread() {
  static const pthread_t owner = pthread_self();
  if (pthread_equal(owner, pthread_self()) == 0) fail("call from a second host thread, which has its own device");
}

}  // namespace lapse::emulator

cudaError_t cudaGetLastError() {
  lapse::emulator::require_owning_thread();
  return std::exchange(lapse::emulator::last_error, cudaSuccess);
}

const char* cudaGetErrorString(cudaError_t error) {
  switch (error) {
    case cudaSuccess:
      return "success";
    case cudaErrorInvalidValue:
      return "an argument is not valid";
    case cudaErrorMemoryAllocation:
      return "the device has too little memory";
    case cudaErrorInvalidConfiguration:
      return "the grid or the block has an impossible size";
    case cudaErrorInvalidMemcpyDirection:
      return "the direction of the copy is not valid";
    case cudaErrorInsufficientDriver:
      return "there is no usable driver";
    case cudaErrorNoDevice:
      return "there is no device";
    case cudaErrorInvalidDevice:
      return "no device has this number";
    case cudaErrorUnsupportedPtxVersion:
      return "the driver is too old for the PTX";
    case cudaErrorInvalidResourceHandle:
      return "the stream or event is not valid here";
  }
  return "unknown status";
}
