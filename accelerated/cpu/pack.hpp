// SIMD packs, as the vector types of GCC and Clang: one source serves SSE2, AVX2, AVX-512 and NEON.
// Shuffles within quads of four values are cheap on all of those, and others on AVX-512 alone.
#pragma once

#include <array>
#include <cstring>
#include <type_traits>
#include <utility>

namespace lapse::cpu {

template <class T, int Lanes>
struct PackOf {
  using Type [[gnu::vector_size(Lanes * sizeof(T))]] = T;
};
template <class T>
struct PackOf<T, 1> {
  using Type = T;
};

template <class T, int Lanes>
using Pack = typename PackOf<T, Lanes>::Type;
template <class T>
using Quad = Pack<T, 4>;

template <class V>
constexpr int lanes_of = sizeof(V) / sizeof(std::declval<V>()[0]);

/// From any address.
template <class V>
V load(const void* from) {
  V value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class V>
void store(void* to, V value) {
  std::memcpy(to, &value, sizeof value);
}

/// Converts lane by lane, as static_cast would.
template <class T, class V>
auto convert(V value) {
  if constexpr (std::is_arithmetic_v<V>) {
    return static_cast<T>(value);
  } else {
    return __builtin_convertvector(value, Pack<T, lanes_of<V>>);
  }
}

/// Calls `act` with 0, 1, ... Count - 1 as compile-time constants.
template <int Count, class Act>
void unrolled(const Act& act) {
  [&]<int... I>(std::integer_sequence<int, I...>) { (act(std::integral_constant<int, I>{}), ...); }
  (std::make_integer_sequence<int, Count>{});
}

/// The index of __builtin_shufflevector for one lane. GCC 16 rejects the same expression as a direct argument.
template <int Lane, int Lanes, int Pick>
constexpr int shuffle_index = Lane / 4 * 4 + Pick % 4 + Pick / 4 * Lanes;

/// In every quad, picks the lanes A, B, C and D, where 0 to 3 mean `a` and 4 to 7 mean `b`.
template <int A, int B, int C, int D, class V>
V shuffle(V a, V b) {
  constexpr std::array picks{A, B, C, D};
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return __builtin_shufflevector(a, b, shuffle_index<I, lanes_of<V>, picks[I % 4]>...);
  }
  (std::make_integer_sequence<int, lanes_of<V>>{});
}

/// Transposes four packs as 4 x 4 matrices, quad by quad.
template <class V>
std::array<V, 4> transpose(const std::array<V, 4>& m) {
  const V low01 = shuffle<0, 4, 1, 5>(m[0], m[1]);
  const V low23 = shuffle<0, 4, 1, 5>(m[2], m[3]);
  const V high01 = shuffle<2, 6, 3, 7>(m[0], m[1]);
  const V high23 = shuffle<2, 6, 3, 7>(m[2], m[3]);
  return {shuffle<0, 1, 4, 5>(low01, low23), shuffle<2, 3, 6, 7>(low01, low23), shuffle<0, 1, 4, 5>(high01, high23),
          shuffle<2, 3, 6, 7>(high01, high23)};
}

template <int Lane>
constexpr int lane_index = Lane;

/// The even or the odd runs of Length lanes, of `a` followed by `b`.
template <int Parity, int Length, class V>
V alternate(V a, V b) {
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return __builtin_shufflevector(a, b, lane_index<(I / Length * 2 + Parity) * Length + I % Length>...);
  }
  (std::make_integer_sequence<int, lanes_of<V>>{});
}

/// The lanes of the lower or the upper Half of `a` and `b`, in turn.
template <int Half, class V>
V zip(V a, V b) {
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return __builtin_shufflevector(a, b, lane_index<I / 2 + (2 * (I % 2) + Half) * lanes_of<V> / 2>...);
  }
  (std::make_integer_sequence<int, lanes_of<V>>{});
}

/// Lane 0 of each of the four packs, then lane 1 of each, and so on.
template <class V>
std::array<V, 4> interleave(const std::array<V, 4>& m) {
  const auto once = [](const std::array<V, 4>& v) {
    return std::array{zip<0>(v[0], v[2]), zip<1>(v[0], v[2]), zip<0>(v[1], v[3]), zip<1>(v[1], v[3])};
  };
  return once(once(m));
}

/// The inverse of interleave.
template <class V>
std::array<V, 4> deinterleave(const std::array<V, 4>& m) {
  const auto once = [](const std::array<V, 4>& v) {
    return std::array{alternate<0, 1>(v[0], v[1]), alternate<0, 1>(v[2], v[3]), alternate<1, 1>(v[0], v[1]),
                      alternate<1, 1>(v[2], v[3])};
  };
  return once(once(m));
}

}  // namespace lapse::cpu
