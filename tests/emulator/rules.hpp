// What all parts of the emulator share: settings, seeded chance, and the ways to report a broken rule.
#pragma once

#include <cuda_runtime.h>
#include <fmt/format.h>

#include <cstdint>
#include <string_view>
#include <utility>

namespace lapse::emulator {

/// State that is never destroyed, since the program's static objects may release device resources at exit.
template <class T>
T& immortal() {
  static T* const instance = new T();
  return *instance;
}

/// The environment variable `name` as a whole number.
std::int64_t setting(const char* name, std::int64_t fallback);

/// A number in [0, bound), from the sequence that LAPSE_EMULATED_SEED or `reseed` starts.
unsigned draw(std::size_t bound);
void reseed(std::uint64_t seed);

/// Says on standard error what a status code alone would not.
void explain(std::string_view reason);

/// Ends the process, for a fault that real hardware might pass over in silence.
[[noreturn]] void stop(std::string_view reason);
template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  stop(fmt::format(format, std::forward<Arguments>(arguments)...));
}

/// Gives `status` back, and keeps it for cudaGetLastError.
cudaError_t refuse(cudaError_t status, std::string_view reason = {});

void require_owning_thread();

}  // namespace lapse::emulator
