// The spectrum of the blur kernel that a motion path defines.
#pragma once

#include "kernels/spectra/tile_spectra.h"

// A point's positions at evenly spaced times during the exposure.
constexpr int kPathKnots = 7;
struct Path {
  Shift knots[kPathKnots];

  float length() const {
    float total = 0;
    for (int i = 1; i < kPathKnots; i++) total += std::sqrt(distance_squared(knots[i], knots[i - 1]));
    return total;
  }

  Shift at(float time) const {
    const int i = static_cast<int>(time * (kPathKnots - 1));
    const float t = time * (kPathKnots - 1) - i;
    return {knots[i].u + t * (knots[i + 1].u - knots[i].u), knots[i].v + t * (knots[i + 1].v - knots[i].v)};
  }
};

inline Path path_at(Span<float> paths, std::size_t index) {
  Path path;
  std::memcpy(&path, paths.data + index * 2 * kPathKnots, sizeof path);
  return path;
}

// It needs no FFT: each point of the path adds a product of two phase ramps. Only the bins of `kBand` are written.
template <const Band& kBand>
inline void path_spectrum(Spectrum& out, const Path& path) {
  constexpr int kMaxPoints = 48, kRows = 1 - kBand.first, kTogether = kLanes == 16 ? 4 : 2;
  constexpr float kPointsPerPixel = kBand.columns == kHalfTile ? 1 : 0.7f;
  const int points = static_cast<int>(clamp(kPointsPerPixel * path.length() + 3, 3, kMaxPoints));
  alignas(64) float across[kMaxPoints][2][kHalfTile + 16], down[kMaxPoints][2][kBand.columns];
  for (int p = 0; p < points; p++) {
    const Shift point = path.at((p + 0.5f) / points);
    for (int row = 0; row < kRows + kRows % 2 * (kTogether - 1); row += kLanes) {
      const ComplexVec ramp = phase((lane_numbers() + static_cast<float>(row)) * (point.u / kTile));
      store(across[p][0] + row, ramp.re);
      store(across[p][1] + row, ramp.im);
    }
    for (int k = 0; k < kBand.columns; k += kLanes) {
      const ComplexVec ramp = phase(load(tile_tables().frequency_y + k) * point.v) * splat(1.0f / points);
      store(down[p][0] + k, ramp.re);
      store(down[p][1] + k, ramp.im);
    }
  }
  // Opposite horizontal frequencies share their products. Several rows at a time keep the multipliers busy.
  for (int first = 0; first < kRows; first += kTogether) {
    for (int k = 0; k < kBand.columns; k += kLanes) {
      ComplexVec by_cosine[kTogether] = {}, by_sine[kTogether] = {};
      for (int p = 0; p < points; p++) {
        const ComplexVec ramp{load(down[p][0] + k), load(down[p][1] + k)};
#pragma GCC unroll 4
        for (int i = 0; i < kTogether; i++) {
          by_cosine[i] = by_cosine[i] + ramp * splat(across[p][0][first + i]);
          by_sine[i] = by_sine[i] + ramp * splat(across[p][1][first + i]);
        }
      }
#pragma GCC unroll 4
      for (int i = 0; i < kTogether; i++) {
        const int row = first + i;
        if (row < kBand.end) store_bins(out, row * kHalfTile + k, by_cosine[i] - times_minus_i(by_sine[i]));
        if (row > 0 && row < kRows) store_bins(out, (kTile - row) * kHalfTile + k, by_cosine[i] + times_minus_i(by_sine[i]));
      }
    }
  }
}
