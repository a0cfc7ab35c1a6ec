// What depends on the instruction set that this translation unit is compiled for.
#pragma once

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include <algorithm>
#include <cstdint>

#include "accelerated/cpu/pack.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

template <class Real>
constexpr int width = std::max<int>(4, LAPSE_VECTOR_BYTES / sizeof(Real));
template <class Real>
using Wide = Pack<Real, width<Real>>;

/// Whether one instruction picks any lanes of two packs.
template <class Real>
constexpr bool permutes_across_quads = LAPSE_VECTOR_BYTES == 64;

/// Bit i is set where lane i of a comparison of 32-bit integers is true.
template <class Mask>
unsigned lane_bits(Mask mask) {
#ifdef __AVX512DQ__
  if constexpr (sizeof mask == 64) return _mm512_movepi32_mask(load<__m512i>(&mask));
#endif
#ifdef __AVX__
  if constexpr (sizeof mask == 32) return _mm256_movemask_ps(load<__m256>(&mask));
#endif
#ifdef __x86_64__
  if constexpr (sizeof mask == 16) return _mm_movemask_ps(load<__m128>(&mask));
#endif
  unsigned bits = 0;
  for (int lane = 0; lane < lanes_of<Mask>; ++lane) bits |= static_cast<unsigned>(mask[lane]) & (1U << lane);
  return bits;
}

template <class Half>
auto join(Half low, Half high) {
#ifdef __AVX__
  // GCC would load both halves and zero their upper parts first.
  if constexpr (std::is_same_v<Half, Quad<float>>) {
    return static_cast<Pack<float, 8>>(_mm256_insertf128_ps(_mm256_castps128_ps256(low), high, 1));
  } else
#endif
  {
    return [&]<int... I>(std::integer_sequence<int, I...>) { return __builtin_shufflevector(low, high, I...); }
    (std::make_integer_sequence<int, 2 * lanes_of<Half>>{});
  }
}

/// A pack whose quad number g comes from `address(g)`.
template <class Real, int Lanes = width<Real>, int First = 0, class Address>
Pack<Real, Lanes> load_quads(const Address& address) {
  if constexpr (Lanes == 4) {
    return load<Quad<Real>>(address(First));
#ifdef __AVX512F__
  } else if constexpr (Lanes == 16) {
    // Three inserts from memory, where joining halves would take six instructions.
    __m512 pack = _mm512_zextps128_ps512(load<__m128>(address(0)));
    pack = _mm512_insertf32x4(pack, load<__m128>(address(1)), 1);
    pack = _mm512_insertf32x4(pack, load<__m128>(address(2)), 2);
    return _mm512_insertf32x4(pack, load<__m128>(address(3)), 3);
#endif
  } else {
    return join(load_quads<Real, Lanes / 2, First>(address), load_quads<Real, Lanes / 2, First + Lanes / 8>(address));
  }
}

/// The packs of load_quads for `address` and for the reals Distance further on.
template <class Real, int Distance, class Address>
std::array<Wide<Real>, 2> load_quad_pairs(const Address& address) {
#ifdef __AVX512F__
  if constexpr (Distance == 4 && width<Real> == 16) {
    const auto two = [&](int g) -> Wide<Real> {
      return _mm512_insertf32x8(_mm512_castps256_ps512(load<__m256>(address(g))), load<__m256>(address(g + 1)), 1);
    };
    const Wide<Real> low = two(0);
    const Wide<Real> high = two(2);
    return {alternate<0, 4>(low, high), alternate<1, 4>(low, high)};
  } else
#endif
  {
    return {load_quads<Real>(address), load_quads<Real>([&](int g) { return address(g) + Distance; })};
  }
}

template <int G, class V>
auto quad_of(V pack) {
#ifdef __AVX__
  // GCC would swap the halves first, which is slow on some processors.
  if constexpr (std::is_same_v<V, Pack<float, 8>> && G == 1) {
    return static_cast<Quad<float>>(_mm256_extractf128_ps(pack, 1));
  } else
#endif
  {
    return __builtin_shufflevector(pack, pack, 4 * G, 4 * G + 1, 4 * G + 2, 4 * G + 3);
  }
}

/// Quad number g goes to `address(g)`.
template <class V, class Address>
void store_quads(V pack, const Address& address) {
  unrolled<lanes_of<V> / 4>([&](auto g) { store(address(g), quad_of<g>(pack)); });
}

/// The nearest 32-bit integers. 2^31 becomes -2^31 or 2^31 - 1.
template <class V>
auto nearest_integers(V pack) {
  using Integers = Pack<std::int32_t, lanes_of<V>>;
#if defined(__AVX512F__)
  return reinterpret_cast<Integers>(_mm512_maskz_cvtps_epi32(0xffff, pack));
#elif defined(__AVX__) && LAPSE_VECTOR_BYTES == 32
  return reinterpret_cast<Integers>(_mm256_cvtps_epi32(pack));
#else
  return __builtin_convertvector(pack + (pack < 0 ? V{} - 0.5F : V{} + 0.5F), Integers);
#endif
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
