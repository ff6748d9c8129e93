// Bytes in vectors: one to a lane for arithmetic in floats, or four to a lane for dot products.
#pragma once

#include "kernels/simd/vec.h"

#if defined(UNSMEAR_VNNI)
constexpr bool kHasByteProducts = true;
#else
constexpr bool kHasByteProducts = false;
#endif

using ByteVec = std::uint8_t __attribute__((vector_size(kLanes)));
using UnsignedVec = std::uint32_t __attribute__((vector_size(4 * kLanes)));

inline Vec load_bytes(const std::uint8_t* from) {
#if UNSMEAR_LANES == 16
  return to_float(reinterpret_cast<IntVec>(_mm512_maskz_cvtepu8_epi32(0xffff, _mm_loadu_si128(reinterpret_cast<const __m128i*>(from)))));
#else
  ByteVec bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return to_float(__builtin_convertvector(bytes, IntVec));
#endif
}

// Rounds to the nearest byte.
inline void store_bytes(std::uint8_t* to, Vec value) {
  const ByteVec bytes = __builtin_convertvector(truncate(clamp(value, 0, 255) + 0.5f), ByteVec);
  std::memcpy(to, &bytes, sizeof bytes);
}

// The same four bytes in every lane.
inline IntVec splat_word(const std::uint8_t* from) {
  std::int32_t word;
  std::memcpy(&word, from, sizeof word);
  return word - IntVec{};
}

// In each lane, adds the products of four unsigned bytes and four signed ones.
inline IntVec add_byte_products(IntVec sums, IntVec unsigned_bytes, IntVec signed_bytes) {
#if defined(UNSMEAR_VNNI)
  // With the intrinsic, GCC 12 copies each sum to another register and back.
  __asm__("vpdpbusd %2, %1, %0" : "+v"(sums) : "v"(unsigned_bytes), "v"(signed_bytes));
#else
  for (int shift = 0; shift < 32; shift += 8) {
    const IntVec at_top = reinterpret_cast<IntVec>(reinterpret_cast<UnsignedVec>(signed_bytes) << (24 - shift));
    sums += (unsigned_bytes >> shift & 255) * (at_top >> 24);
  }
#endif
  return sums;
}
