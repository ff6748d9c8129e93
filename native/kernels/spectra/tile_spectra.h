// Spectra of a picture's windowed tiles.
#pragma once

#include "kernels/motion/shift.h"
#include "kernels/spectra/tile_fft.h"

// The most frames whose tiles are compared.
constexpr int kMaxFrames = 7;

// Tiles overlap by half, with a centre at every multiple of 32 from one edge to the other.
inline int tile_count(int pixels) { return (pixels + kHalfTile - 1) / kHalfTile + 1; }

// The hardware prefetcher does not follow a tile's many short rows.
inline void prefetch_next_tile(const float* row, int left, int width) {
  if (left + kTile + kHalfTile > width) return;
  __builtin_prefetch(row + left + kTile + 15, 0, 2), __builtin_prefetch(row + left + kTile + 31, 0, 2);
}

// The tile whose corner is (left, top), less its mean, under `window`. Borders are replicated.
inline void windowed_spectrum(Spectrum& out, const Plane& picture, int left, int top, const float* window) {
  Tile tile;
  Vec total{};
  float window_sum = 0;
  for (int y = 0; y < kTile; y++) {
    const float* row = picture.row(std::clamp(top + y, 0, picture.height - 1));
    prefetch_next_tile(row, left, picture.width);
    Vec line{};
    for (int x = 0; x < kTile; x += kLanes) {
      const Vec value = load_clamped(row, left + x, picture.width);
      store(tile.values + y * kTile + x, value);
      line += value * load(window + x);
    }
    total += line * window[y];
    window_sum += window[y];
  }
  const float mean = sum(total) / (window_sum * window_sum);
  tile_fft(out, [&](int x, int y) { return (load(tile.values + y * kTile + x) - mean) * load(window + x) * window[y]; });
}

// Adds a tile, under the sine window.
inline void add_windowed(const Plane& picture, int left, int top, const Tile& tile) {
  const float* window = tile_tables().window;
  const int width = picture.width, first = std::max(0, -top), end = std::min(kTile, picture.height - top);
  for (int x = std::max(0, -left); x < std::min(kTile, width - left); x += kLanes) {
    const Vec across = load(window + x);
    const int rest = width - left - x;
    float* at = picture.row(top + first) + left + x;
    for (int y = first; y < end; y++, at += width) add_to_row(at, load(tile.values + y * kTile + x) * across * window[y], rest);
  }
}

// exp(-2πi · turns), to within 2e-5: a short series for half the angle, squared.
inline ComplexVec phase(Vec turns) {
  const Vec x = kPi * (turns - round(turns)), xx = x * x;
  const Vec sine = x * (1 + xx * (-1 / 6.0f + xx * (1 / 120.0f + xx * (-1 / 5040.0f + xx * (1 / 362880.0f)))));
  const Vec cosine = 1 + xx * (-0.5f + xx * (1 / 24.0f + xx * (-1 / 720.0f + xx * (1 / 41400.0f))));
  return {1 - 2 * sine * sine, -2 * sine * cosine};
}

// Moves the tile's content by `shift`.
inline void shift_spectrum(Spectrum& spectrum, Shift shift) {
  ComplexVec down[kHalfTile / kLanes];
  alignas(64) float across[2][kTile];
  for (int k = 0; k < kHalfTile; k += kLanes) down[k / kLanes] = phase(load(tile_tables().frequency_y + k) * shift.v);
  for (int row = 0; row < kTile; row += kLanes) {
    const ComplexVec ramp = phase((tile_frequency_x(row) + lane_numbers() * (1.0f / kTile)) * shift.u);
    store(across[0] + row, ramp.re), store(across[1] + row, ramp.im);
  }
  for (int row = 0; row < kTile; row++) {
    const ComplexVec ramp{splat(across[0][row]), splat(across[1][row])};
    for (int k = 0, bin = row * kHalfTile; k < kHalfTile / kLanes; k++, bin += kLanes) {
      store_bins(spectrum, bin, load_bins(spectrum, bin) * (ramp * down[k]));
    }
  }
}
