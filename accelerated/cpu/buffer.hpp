// Aligned memory, in huge pages where it is large.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <memory>

#include "common/core/types.hpp"

namespace lapse::cpu {

constexpr Index cache_line_bytes = 64;
constexpr Index huge_page_bytes = Index{2} << 20;

/// Untouched memory, so that its pages land beside the thread that first writes them. Release it with std::free.
void* allocate(Index bytes);

/// Asks for whole cache lines. Always inlined, since the kernels of each instruction set call it.
template <Index Bytes>
[[gnu::always_inline]] inline void prefetch(const void* first) {
  for (Index byte = 0; byte < Bytes; byte += cache_line_bytes)
    __builtin_prefetch(static_cast<const char*>(first) + byte);
}

/// An array of a trivial type, aligned to a cache line and not initialised.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index size) : values_(static_cast<T*>(allocate(size * Index{sizeof(T)}))), size_(size) {}

  [[nodiscard]] T* data() const { return values_.get(); }

  /// Room for at least `size` values. New room is zero, and the old contents are lost with it.
  T* at_least(Index size) {
    if (size > size_) {
      *this = Buffer(size);
      std::fill_n(data(), size, T{});
    }
    return data();
  }

 private:
  struct Free {
    void operator()(T* values) const { std::free(values); }
  };
  std::unique_ptr<T, Free> values_;
  Index size_ = 0;
};

}  // namespace lapse::cpu
