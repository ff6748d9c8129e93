// Vectors of kLanes floats, written with the compiler's vector extensions so that one source serves every level.
#pragma once

constexpr int kLanes = UNSMEAR_LANES;
#if defined(__wasm__)
constexpr bool kIsWasm = true;
#else
constexpr bool kIsWasm = false;
#endif
constexpr float kPi = 3.14159265358979f;

using Vec = float __attribute__((vector_size(4 * kLanes)));
using IntVec = std::int32_t __attribute__((vector_size(4 * kLanes)));

// One vector in a std::vector, which would drop the alignment of a bare Vec.
struct alignas(4 * kLanes) Block {
  Vec lanes;
};

inline Vec splat(float value) { return value - Vec{}; }
inline Vec to_float(IntVec value) { return __builtin_convertvector(value, Vec); }
inline IntVec truncate(Vec value) { return __builtin_convertvector(value, IntVec); }

// 0, 1, 2, ...
inline Vec lane_numbers() {
  Vec result{};
  for (int i = 0; i < kLanes; i++) result[i] = static_cast<float>(i);
  return result;
}

inline Vec load(const float* from) {
  Vec value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

inline void store(float* to, Vec value) { std::memcpy(to, &value, sizeof value); }

// For the end of a row: only the first `count` lanes are touched, and the others load as zero.
inline Vec load(const float* from, int count) {
  if (count >= kLanes) return load(from);
#if UNSMEAR_LANES == 16
  return _mm512_maskz_loadu_ps(static_cast<__mmask16>((1 << count) - 1), from);
#else
  Vec value{};
  for (int i = 0; i < count; i++) value[i] = from[i];
  return value;
#endif
}

inline void store(float* to, Vec value, int count) {
  if (count >= kLanes) return store(to, value);
#if UNSMEAR_LANES == 16
  _mm512_mask_storeu_ps(to, static_cast<__mmask16>((1 << count) - 1), value);
#else
  for (int i = 0; i < count; i++) to[i] = value[i];
#endif
}

inline void add_to_row(float* row, Vec value, int count) { store(row, load(row, count) + value, count); }

// value[lanes[0]], value[lanes[1]], ...
inline Vec permute_lanes(Vec value, IntVec lanes) {
#if UNSMEAR_LANES == 16
  return _mm512_maskz_permutexvar_ps(0xffff, reinterpret_cast<__m512i>(lanes), value);
#elif UNSMEAR_LANES == 8
  return _mm256_permutevar8x32_ps(value, reinterpret_cast<__m256i>(lanes));
#elif defined(__wasm__)
  return reinterpret_cast<Vec>(wasm_i8x16_swizzle(reinterpret_cast<v128_t>(value), (lanes & 3) * 0x04040404 + 0x03020100));
#else
  Vec result{};
  for (int i = 0; i < kLanes; i++) result[i] = value[lanes[i] % kLanes];
  return result;
#endif
}

// row[x], row[x + 1], ... with the row's end values replicated.
inline Vec load_clamped(const float* row, int x, int width) {
  if (x >= 0 && x + kLanes <= width) return load(row + x);
  const int first = std::clamp(x, 0, width - 1);
  const IntVec wanted = truncate(lane_numbers()) + (x - first), zero{}, last = zero + (width - 1 - first);
  return permute_lanes(load(row + first, width - first), wanted < zero ? zero : wanted > last ? last : wanted);
}

// Where `a` is NaN these give `b`, so clamping a coordinate always yields a usable one.
inline Vec min(Vec a, Vec b) { return a < b ? a : b; }
inline Vec max(Vec a, Vec b) { return a > b ? a : b; }
inline Vec clamp(Vec value, float low, float high) { return min(max(value, splat(low)), splat(high)); }
inline float clamp(float value, float low, float high) { return value > low ? (value < high ? value : high) : low; }

inline Vec abs(Vec value) { return reinterpret_cast<Vec>(reinterpret_cast<IntVec>(value) & 0x7fffffff); }

inline Vec sqrt(Vec value) {
#if UNSMEAR_LANES == 16
  return _mm512_maskz_sqrt_ps(0xffff, value);
#elif UNSMEAR_LANES == 8
  return _mm256_sqrt_ps(value);
#elif defined(__wasm__)
  return __builtin_elementwise_sqrt(value);
#else
  for (int i = 0; i < kLanes; i++) value[i] = std::sqrt(value[i]);
  return value;
#endif
}

// For a positive, finite value. It is exact to the last bit or two, and with AVX-512 several times as fast as dividing.
inline Vec reciprocal(Vec value) {
#if UNSMEAR_LANES == 16
  const Vec guess = _mm512_maskz_rcp14_ps(0xffff, value);
  return guess * (2 - value * guess);
#else
  return 1 / value;
#endif
}

// Rounds to the nearest integer, for magnitudes under 2^22: adding 1.5 · 2^23 leaves no bits for a fraction.
inline Vec round(Vec value) { return (value + 12582912.0f) - 12582912.0f; }

template <int kDistance, int... kLane>
inline Vec swap_lanes(Vec value, std::integer_sequence<int, kLane...>) {
  return __builtin_shufflevector(value, value, (kLane ^ kDistance)...);
}

// Reduces all lanes to one value with `operation`.
template <int kDistance = kLanes / 2, class Operation>
inline float reduce(Vec value, Operation operation) {
  if constexpr (kDistance == 0) {
    return value[0];
  } else {
    const Vec partner = swap_lanes<kDistance>(value, std::make_integer_sequence<int, kLanes>{});
    return reduce<kDistance / 2>(operation(value, partner), operation);
  }
}

inline float sum(Vec value) {
  return reduce(value, [](Vec a, Vec b) { return a + b; });
}

inline float min_lane(Vec value) {
  return reduce(value, [](Vec a, Vec b) { return min(a, b); });
}

// Whether a comparison held in any lane.
inline bool any(IntVec holds) {
#if UNSMEAR_LANES == 16
  return _mm512_test_epi32_mask(reinterpret_cast<__m512i>(holds), reinterpret_cast<__m512i>(holds)) != 0;
#elif UNSMEAR_LANES == 8
  return _mm256_movemask_ps(reinterpret_cast<Vec>(holds)) != 0;
#elif defined(__wasm__)
  return wasm_v128_any_true(holds);
#else
  return sum(to_float(holds)) != 0;
#endif
}
