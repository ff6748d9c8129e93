// Logarithms and exponentials of vectors.
#pragma once

#include "kernels/simd/vec.h"

// The natural logarithm of a positive number, to within 1e-5.
inline Vec logarithm(Vec value) {
  const IntVec bits = reinterpret_cast<IntVec>(value);
  const Vec mantissa = reinterpret_cast<Vec>((bits & 0x7fffff) | 0x3f800000);
  const Vec t = (mantissa - 1.41421356f) / (mantissa + 1.41421356f), tt = t * t;
  return (to_float(bits >> 23) - 126.5f) * 0.69314718f + t * (2 + tt * (2 / 3.0f + tt * 0.4f));
}

// To within a share of 1e-5. The power is held between -80 and 80.
inline Vec exponential(Vec power) {
  const Vec held = clamp(power, -80, 80), octaves = round(held * 1.44269504f), x = held - octaves * 0.69314718f;
  const Vec rest = 1 + x * (1 + x * (0.5f + x * (1 / 6.0f + x * (1 / 24.0f + x * (1 / 120.0f)))));
  return rest * reinterpret_cast<Vec>((truncate(octaves) + 127) << 23);
}
