// The layers of a network whose maps are unsigned bytes, and whose weights are signed ones (Jacob et al. 2018).
// They pay only on CPUs with a dot product of bytes. The other levels hold them as a reference.
#pragma once

#include "kernels/simd/bytes.h"

// A map is stored in a plane, four bytes to a value. Each row has a pixel of zeros on either side, and then room for the
// last register block to read past its end.
struct ByteMap {
  static constexpr int kBlock = 12;

  ByteMap(Plane store, int width, int channels) : store(store), width(width), height(store.height), channels(channels) {
    require(width > 0 && channels > 0 && channels % 16 == 0, "the channels must come in whole groups");
    const std::int64_t blocks = (width + 2 * kBlock - 1) / (2 * kBlock);
    require(store.width == (blocks * 2 * kBlock + 2) * channels / 4, "the map does not fit its plane");
  }

  std::uint8_t* pixel(int x, int y) const { return reinterpret_cast<std::uint8_t*>(store.row(y)) + (x + 1) * channels; }
  void clear_borders(int y) const { std::fill_n(pixel(-1, y), channels, 0), std::fill_n(pixel(width, y), channels, 0); }

  Plane store;
  int width, height, channels;
};

// For each channel: the factors that take a sum, and a byte that is added to it, to the output's bytes; and the bias.
struct Requantiser {
  explicit Requantiser(Plane factors) : of_sum(factors.row(0)), of_addend(factors.row(1)), bias(factors.row(2)) {
    require(factors.height == 3, "there must be three rows of factors");
  }

  const float *of_sum, *of_addend, *bias;
};

// The rows of bytes that one row of outputs reads: `words` of four bytes for each pixel, from pixels `step` bytes apart.
struct Window {
  const std::uint8_t* rows[3];
  int count, first, step, words;
};

// Sums for a block of pixels and `kVectors` vectors of outputs. Weights come in groups of 16 outputs, which are
// `group_size` bytes apart: in each, four bytes of every output for each word that is read.
template <int kVectors, int kStep, class Use>
[[gnu::always_inline]] inline void sum_block(const Window& window, int x, const std::int8_t* weights, std::ptrdiff_t group_size, Use use) {
  const int step = kStep ? kStep : window.step;
  IntVec sums[ByteMap::kBlock][kVectors] = {};
  weights += window.first * window.words * 64;
  for (int row = 0; row < window.count; row++) {
    const std::uint8_t* from = window.rows[row] + x * step;
    for (int word = 0; word < window.words; word++, from += 4, weights += 64) {
      IntVec weight[kVectors];
#pragma GCC unroll 2
      for (int v = 0; v < kVectors; v++) std::memcpy(&weight[v], weights + v * group_size, sizeof(IntVec));
#pragma GCC unroll 12
      for (int p = 0; p < ByteMap::kBlock; p++) {
        const IntVec four = splat_word(from + p * step);
#pragma GCC unroll 2
        for (int v = 0; v < kVectors; v++) sums[p][v] = add_byte_products(sums[p][v], four, weight[v]);
      }
    }
  }
#pragma GCC unroll 2
  for (int v = 0; v < kVectors; v++) {
#pragma GCC unroll 12
    for (int p = 0; p < ByteMap::kBlock; p++) use(p, v * kLanes, sums[p][v]);
  }
}

// One row of sums, `width` pixels long. Each goes to a square of `kRepeat` pixels a side in `out`, from row `y`.
template <int kStep, int kRepeat>
[[gnu::noinline]] void convolve_row(const ByteMap out, int y, const Window window, Span<std::int8_t> weights, const Requantiser factors, bool adds) {
  const int width = out.width / kRepeat;
  const std::ptrdiff_t group_size = weights.size / (out.channels / 16);
  for (int x = 0; x < width; x += ByteMap::kBlock) {
    for (int first = 0; first < out.channels;) {
      const auto put = [&](int p, int lane, IntVec sum) __attribute__((always_inline)) {
        if (x + p >= width) return;
        const int channel = first + lane;
        const Vec value = to_float(sum) * load(factors.of_sum + channel) + load(factors.bias + channel);
#pragma GCC unroll 4
        for (int i = 0; i < kRepeat * kRepeat; i++) {
          std::uint8_t* to = out.pixel((x + p) * kRepeat + i % kRepeat, y + i / kRepeat) + channel;
          store_bytes(to, adds ? value + load_bytes(to) * load(factors.of_addend + channel) : value);
        }
      };
      const std::int8_t* group = weights.data + first / 16 * group_size + first % 16 * 4;
      if (kLanes == 16 && first + 32 <= out.channels) {
        sum_block<kLanes == 16 ? 2 : 1, kStep>(window, x, group, group_size, put), first += 32;
      } else {
        sum_block<1, kStep>(window, x, group, group_size, put), first += kLanes;
      }
    }
  }
  for (int i = 0; i < kRepeat; i++) out.clear_borders(y + i);
}

// A step that is known when compiling leaves the twelve addresses of a block in one register.
template <int... kSteps>
inline auto row_convolver([[maybe_unused]] int step) {
  auto chosen = convolve_row<0, 1>;
  if constexpr (kHasByteProducts) ((chosen = step == kSteps ? convolve_row<kSteps, 1> : chosen), ...);
  return chosen;
}

// By `side`: 3 keeps the size, with zeros beyond the edges; 2 halves it; and 1 doubles it, by repeating each pixel.
// The result is added to what `out` holds if `adds` is set, and is rectified by being held in bytes.
inline void convolve_bytes(InOut<Plane> out_store, Plane in_store, int in_width, int in_channels, Span<std::int8_t> weights, Plane factor_rows, int side, int adds) {
  require(side >= 1 && side <= 3 && (side != 2 || (in_width % 2 == 0 && in_store.height % 2 == 0)), "the side does not fit the input");
  const auto resized = [=](int length) { return side == 3 ? length : side == 2 ? length / 2 : 2 * length; };
  const ByteMap in(in_store, in_width, in_channels), out(out_store, resized(in_width), factor_rows.width);
  const Requantiser factors(factor_rows);
  require(out.height == resized(in.height) && out_store.data != in_store.data, "the output must be another map, of the right size");
  require(weights.size == static_cast<std::size_t>(side * side) * in.channels * out.channels, "the weights do not fit");

  Window window{{}, 0, 0, side == 2 ? 2 * in.channels : in.channels, side * in.channels / 4};
  const auto convolver = side == 1 ? convolve_row<0, 2> : row_convolver<32, 48, 64, 96, 128>(window.step);
  for (int y = 0; y < out.height; y += side == 1 ? 2 : 1) {
    const int top = side == 3 ? y - 1 : side == 2 ? 2 * y : y / 2;
    window.first = top < 0, window.count = std::min(side, in.height - top) - window.first;
    for (int row = 0; row < window.count; row++) window.rows[row] = in.pixel(side == 3 ? -1 : 0, top + window.first + row);
    convolver(out, y, window, weights, factors, adds != 0);
  }
}

// Fills some rows of a map from `top`: each byte is a value times its channel's first factor, plus the second.
inline void quantise_rows(InOut<Plane> out_store, Plane rows, Plane factors, int top) {
  const ByteMap out(out_store, rows.width / factors.width, factors.width);
  require(factors.height == 2 && rows.width == out.width * out.channels, "the factors do not fit the rows");
  require(top >= 0 && top <= out.height - rows.height, "the rows are not in the map");
  for (int y = 0; y < rows.height; y++) {
    const float* from = rows.row(y);
    std::uint8_t* to = out.pixel(0, top + y);
    for (int c = 0; c < out.channels; c += kLanes) {
      const Vec scale = load(factors.row(0) + c), offset = load(factors.row(1) + c);
      for (int i = c; i < rows.width; i += out.channels) store_bytes(to + i, load(from + i) * scale + offset);
    }
    out.clear_borders(top + y);
  }
}

// A 1x1 convolution of some rows of a map from `top`, into floats: each sum times its channel's first factor, plus the third.
inline void leave_bytes(Out<Plane> rows, Plane in_store, int in_channels, Span<std::int8_t> weights, Plane factor_rows, int top) {
  const Requantiser factors(factor_rows);
  const int channels = factor_rows.width;
  require(channels % 16 == 0 && rows.width % channels == 0, "the factors do not fit the rows");
  const ByteMap in(in_store, rows.width / channels, in_channels);
  require(top >= 0 && top <= in.height - rows.height, "the rows are not in the map");
  require(weights.size == static_cast<std::size_t>(in.channels) * channels, "the weights do not fit");
  for (int y = 0; y < rows.height; y++) {
    const Window window{{in.pixel(0, top + y)}, 1, 0, in.channels, in.channels / 4};
    for (int x = 0; x < in.width; x += ByteMap::kBlock) {
      for (int first = 0; first < channels; first += kLanes) {
        const Vec factor = load(factors.of_sum + first), bias = load(factors.bias + first);
        float* const to = rows.row(y) + x * channels + first;
        sum_block<1, 0>(window, x, weights.data + first / 16 * 16 * in.channels + first % 16 * 4, 0, [&](int p, int, IntVec sum) {
          if (x + p < in.width) store(to + p * channels, to_float(sum) * factor + bias);
        });
      }
    }
  }
}

inline void register_quantised(Registry& registry) {
  registry.add("convolveBytes", convolve_bytes);
  registry.add("quantiseRows", quantise_rows);
  registry.add("leaveBytes", leave_bytes);
}
