// The Fourier transform of a real 64x64 tile.
//
// Vertically it samples the frequencies -15½, -13½, ... 46½ cycles per tile. With their conjugates these determine the
// tile, and none is its own conjugate, so the result is a plain 64x32 block with no special rows.
#pragma once

#include "kernels/simd/transpose.h"

constexpr int kTile = 64, kHalfTile = kTile / 2;
constexpr int kBins = kTile * kHalfTile;

struct alignas(64) Tile {
  float values[kTile * kTile];
};

// Bin (row, column) holds the frequency (tile_frequency_x(row), tile_frequency_y(column)).
// One cache line of padding keeps the same bin of several spectra out of the same cache set.
struct alignas(64) Spectrum {
  float re[kBins + 16], im[kBins + 16];
};

// In cycles per pixel.
inline float tile_frequency_x(int row) { return static_cast<float>(row < kHalfTile ? row : row - kTile) / kTile; }
inline float tile_frequency_y(int column) { return (2 * column - 15.5f - (column < 24 ? 0 : kTile)) / kTile; }

// The vertical transform's results are rotated, so that the low frequencies fill whole vectors.
constexpr int column_of(int k) { return (k + kHalfTile / 4) % kHalfTile; }

// The bins of the first `columns`, in the rows for horizontal frequencies from `first` to before `end` cycles per tile.
struct Band {
  int first, end, columns;

  template <class Visit>
  [[gnu::always_inline]] void each(Visit visit) const {
    for (int cycles = first; cycles < end; cycles++) {
      for (int column = 0; column < columns; column += kLanes) visit((cycles + kTile) % kTile * kHalfTile + column);
    }
  }
};

inline constexpr Band kWholeBand{-kHalfTile, kHalfTile, kHalfTile};
// Below a quarter of a cycle per pixel: a quarter of the bins, and nearly all of a blurred picture's energy.
inline constexpr Band kLowBand{1 - kHalfTile / 2, kHalfTile / 2, kHalfTile / 2};

struct ComplexVec {
  Vec re, im;
};

inline ComplexVec operator+(ComplexVec a, ComplexVec b) { return {a.re + b.re, a.im + b.im}; }
inline ComplexVec operator-(ComplexVec a, ComplexVec b) { return {a.re - b.re, a.im - b.im}; }
inline ComplexVec operator*(ComplexVec a, Vec b) { return {a.re * b, a.im * b}; }
inline ComplexVec operator*(ComplexVec a, ComplexVec b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
inline ComplexVec conjugate(ComplexVec a) { return {a.re, -a.im}; }
inline ComplexVec times_minus_i(ComplexVec a) { return {a.im, -a.re}; }
inline Vec power(ComplexVec a) { return a.re * a.re + a.im * a.im; }

inline ComplexVec load_bins(const Spectrum& from, int at) { return {load(from.re + at), load(from.im + at)}; }

inline void store_bins(Spectrum& to, int at, ComplexVec value) {
  store(to.re + at, value.re);
  store(to.im + at, value.im);
}

struct TileTables {
  float twiddle_re[2 * kTile], twiddle_im[2 * kTile];  // exp(-2πi n / 128)
  float window[kTile];                                 // a sine, whose squares add up to 1 at half overlap
  float hann[kTile];                                   // its square, which leaks less between frequencies
  float frequency_y[kHalfTile];

  ComplexVec twiddle(int n) const { return {splat(twiddle_re[n]), splat(twiddle_im[n])}; }
};

inline const TileTables& tile_tables() {
  static const TileTables tables = [] {
    TileTables made;
    for (int n = 0; n < 2 * kTile; n++) {
      made.twiddle_re[n] = std::cos(kPi * n / kTile);
      made.twiddle_im[n] = -std::sin(kPi * n / kTile);
    }
    for (int n = 0; n < kTile; n++) made.window[n] = std::sin(kPi * (n + 0.5f) / kTile);
    for (int n = 0; n < kTile; n++) made.hann[n] = made.window[n] * made.window[n];
    for (int n = 0; n < kHalfTile; n++) made.frequency_y[n] = tile_frequency_y(n);
    return made;
  }();
  return tables;
}

[[gnu::always_inline]] inline void small_dft(ComplexVec (&x)[4]) {
  const ComplexVec a = x[0] + x[2], b = x[0] - x[2], c = x[1] + x[3], d = times_minus_i(x[1] - x[3]);
  x[0] = a + c;
  x[1] = b + d;
  x[2] = a - c;
  x[3] = b - d;
}

[[gnu::always_inline]] inline void small_dft(ComplexVec (&x)[8]) {
  ComplexVec even[4] = {x[0], x[2], x[4], x[6]}, odd[4] = {x[1], x[3], x[5], x[7]};
  small_dft(even);
  small_dft(odd);
  const Vec root_half = splat(0.70710678f);
  odd[1] = (odd[1] + times_minus_i(odd[1])) * root_half;
  odd[2] = times_minus_i(odd[2]);
  odd[3] = (times_minus_i(odd[3]) - odd[3]) * root_half;
  for (int k = 0; k < 4; k++) {
    x[k] = even[k] + odd[k];
    x[k + 4] = even[k] - odd[k];
  }
}

// A transform of 32 or 64 points in each lane, as two passes that fit the registers.
template <int kPoints, class Read, class Write>
[[gnu::always_inline]] inline void transform_lanes(const TileTables& tables, Read read, Write write) {
  constexpr int kGroups = kPoints / 8;
  ComplexVec between[8][kGroups];
  for (int group = 0; group < kGroups; group++) {
    ComplexVec x[8];
#pragma GCC unroll 8
    for (int n = 0; n < 8; n++) x[n] = read(n * kGroups + group);
    small_dft(x);
    between[0][group] = x[0];
#pragma GCC unroll 8
    for (int k = 1; k < 8; k++) between[k][group] = x[k] * tables.twiddle(k * group * (2 * kTile / kPoints));
  }
  for (int k = 0; k < 8; k++) {
    ComplexVec x[kGroups];
#pragma GCC unroll 8
    for (int group = 0; group < kGroups; group++) x[group] = between[k][group];
    small_dft(x);
#pragma GCC unroll 8
    for (int group = 0; group < kGroups; group++) write(k + 8 * group, x[group]);
  }
}

// Transposes kRows by kColumns values.
template <int kRows, int kColumns>
inline void transpose_block(float* out, int out_stride, const float* in, int in_stride) {
  for (int y = 0; y < kRows; y += kLanes) {
    for (int x = 0; x < kColumns; x += kLanes) {
      Vec rows[kLanes];
#pragma GCC unroll 16
      for (int i = 0; i < kLanes; i++) rows[i] = load(in + (y + i) * in_stride + x);
      transpose_lanes<kLanes / 2>(rows, std::make_integer_sequence<int, kLanes>{});
#pragma GCC unroll 16
      for (int i = 0; i < kLanes; i++) store(out + (x + i) * out_stride + y, rows[i]);
    }
  }
}

// The columns that one vector spans, after the vertical transform.
struct alignas(64) TileStrip {
  float re[kHalfTile * kLanes], im[kHalfTile * kLanes];
};

// `pixels(x, y)` gives a vector of the tile.
template <class Pixels>
inline void tile_fft(Spectrum& out, Pixels pixels) {
  const TileTables& tables = tile_tables();
  for (int x = 0; x < kTile; x += kLanes) {
    TileStrip strip;
    transform_lanes<kHalfTile>(
        tables, [&](int y) { return ComplexVec{pixels(x, y), -pixels(x, y + kHalfTile)} * tables.twiddle(y); },
        [&](int k, ComplexVec value) {
          store(strip.re + column_of(k) * kLanes, value.re);
          store(strip.im + column_of(k) * kLanes, value.im);
        });
    transpose_block<kHalfTile, kLanes>(out.re + x * kHalfTile, kHalfTile, strip.re, kLanes);
    transpose_block<kHalfTile, kLanes>(out.im + x * kHalfTile, kHalfTile, strip.im, kLanes);
  }
  for (int k = 0; k < kHalfTile; k += kLanes) {
    transform_lanes<kTile>(
        tables, [&](int x) { return load_bins(out, x * kHalfTile + k); },
        [&](int row, ComplexVec value) { store_bins(out, row * kHalfTile + k, value); });
  }
}

// The inverse transform, which overwrites `spectrum`. It is the forward transform between two conjugations.
inline void inverse_tile_fft(Tile& out, Spectrum& spectrum) {
  const TileTables& tables = tile_tables();
  for (int k = 0; k < kHalfTile; k += kLanes) {
    transform_lanes<kTile>(
        tables, [&](int row) { return conjugate(load_bins(spectrum, row * kHalfTile + k)) * splat(1.0f / kBins); },
        [&](int x, ComplexVec value) { store_bins(spectrum, x * kHalfTile + k, value); });
  }
  for (int x = 0; x < kTile; x += kLanes) {
    TileStrip strip;
    transpose_block<kLanes, kHalfTile>(strip.re, kLanes, spectrum.re + x * kHalfTile, kHalfTile);
    transpose_block<kLanes, kHalfTile>(strip.im, kLanes, spectrum.im + x * kHalfTile, kHalfTile);
    transform_lanes<kHalfTile>(
        tables, [&](int k) { return ComplexVec{load(strip.re + column_of(k) * kLanes), load(strip.im + column_of(k) * kLanes)}; },
        [&](int y, ComplexVec value) {
          value = value * tables.twiddle(y);
          store(out.values + y * kTile + x, value.re);
          store(out.values + (y + kHalfTile) * kTile + x, value.im);
        });
  }
}

// Tiles stacked one above the other, to spectra stacked likewise (32 rows of real parts, then 32 of imaginary).
inline void transform_tiles(Out<Plane> out, Plane in) {
  require_same_size(out, {in});
  require(in.width == kTile && in.height % kTile == 0, "the plane must be a stack of 64x64 tiles");
  for (int top = 0; top < in.height; top += kTile) {
    Spectrum spectrum;
    tile_fft(spectrum, [corner = in.row(top)](int x, int y) { return load(corner + y * kTile + x); });
    std::copy_n(spectrum.re, kBins, out.row(top));
    std::copy_n(spectrum.im, kBins, out.row(top + kHalfTile));
  }
}

inline void register_tile_fft(Registry& registry) { registry.add("transformTiles", transform_tiles); }
