// The layers of a trained network. A feature map is a plane in channels-last (HWC) layout.
// Weights come in groups of kGroup outputs: for each group, a run of kGroup values for every input.
#pragma once

#include "kernels/simd/vec.h"

constexpr int kGroup = 16;
constexpr int kGroupVectors = kGroup / kLanes;
// The register block: twelve vector accumulators, or eight in WebAssembly, where twelve spill.
constexpr int kPixels = std::max(1, (kIsWasm ? 8 : 12) / kGroupVectors);

struct Accumulators {
  Vec of[kPixels][kGroupVectors] = {};

  // For pixels that are `step` apart, each with `count` inputs in a row.
  [[gnu::always_inline]] void add(const float* inputs, std::ptrdiff_t step, int count, const float* weights) {
    for (int i = 0; i < count; i++, weights += kGroup) {
      Vec weight[kGroupVectors];
#pragma GCC unroll 16
      for (int v = 0; v < kGroupVectors; v++) weight[v] = load(weights + v * kLanes);
#pragma GCC unroll 12
      for (int p = 0; p < kPixels; p++) {
        const Vec input = splat(inputs[p * step + i]);
#pragma GCC unroll 16
        for (int v = 0; v < kGroupVectors; v++) of[p][v] += input * weight[v];
      }
    }
  }

  template <class Use>
  [[gnu::always_inline]] void each(Use use) const {
#pragma GCC unroll 12
    for (int p = 0; p < kPixels; p++) {
#pragma GCC unroll 16
      for (int v = 0; v < kGroupVectors; v++) use(p, v * kLanes, of[p][v]);
    }
  }
};

// Applied to a layer's sums: the bias, then optionally a residual add of `out`, then optionally ReLU.
struct Epilogue {
  Epilogue(Plane out, Span<float> bias, int accumulate, int relu)
      : bias(bias.data), channels(static_cast<int>(bias.size)), accumulate(accumulate != 0), floor(splat(relu ? 0 : -3e38f)) {
    require(channels > 0 && channels % kGroup == 0 && out.width % channels == 0, "the outputs must come in whole groups");
  }

  void put(float* pixel, int channel, Vec sum) const {
    sum += load(bias + channel);
    store(pixel + channel, max(accumulate ? sum + load(pixel + channel) : sum, floor));
  }

  const float* bias;
  int channels;
  bool accumulate;
  Vec floor;
};

// A convolution whose stride equals its `side`, over the concatenation of `ins`, which are feature maps or planes.
// The inputs are ordered by map, row, column and channel.
inline void mix_blocks(InOut<Plane> out, Planes ins, Plane weights, Span<float> bias, int accumulate, int relu) {
  const Epilogue epilogue(out, bias, accumulate, relu);
  require(!ins.empty(), "there must be an input");
  require_same_size(ins[0], ins);
  const int side = ins[0].height / out.height, run = ins[0].width / (out.width / epilogue.channels);
  require(side * out.height == ins[0].height && run * (out.width / epilogue.channels) == ins[0].width, "the blocks must cover the inputs");
  // With a side of 1, all rows are taken as one, so that only its end leaves a register block partly empty.
  const int height = side == 1 ? 1 : out.height, width = out.size() / height / epilogue.channels;
  const int rows = side * static_cast<int>(ins.size());
  require(weights.height == epilogue.channels / kGroup && weights.width == std::int64_t{rows} * run * kGroup, "the weights do not fit");

  std::vector<const float*> sources(rows);
  std::vector<float> tail(static_cast<std::size_t>(rows) * kPixels * run);
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x += kPixels) {
      const int count = std::min(kPixels, width - x);
      for (int row = 0; row < rows; row++) {
        sources[row] = ins[row / side].row(y * side + row % side) + x * run;
        if (count < kPixels) sources[row] = std::copy_n(sources[row], count * run, &tail[row * kPixels * run]) - count * run;
      }
      float* to = out.row(y) + x * epilogue.channels;
      for (int group = 0; group < weights.height; group++) {
        Accumulators sums;
        for (int row = 0; row < rows; row++) sums.add(sources[row], run, run, weights.row(group) + row * run * kGroup);
        sums.each([&](int p, int lane, Vec sum) {
          if (p < count) epilogue.put(to + p * epilogue.channels, group * kGroup + lane, sum);
        });
      }
    }
  }
}

// fine += `coarse` upsampled by 2, by nearest neighbour; then optionally ReLU.
inline void add_doubled(InOut<Plane> fine, Plane coarse, int channels, int relu) {
  require(channels > 0 && channels % kGroup == 0 && coarse.width % channels == 0, "the channels must come in whole groups");
  require(fine.width == 2 * coarse.width && fine.height == 2 * coarse.height, "the fine map must be twice as large");
  const Vec floor = splat(relu ? 0 : -3e38f);
  for (int y = 0; y < fine.height; y++) {
    const float* from = coarse.row(y / 2);
    for (float *to = fine.row(y), *end = to + fine.width; to < end; to += 2 * channels, from += channels) {
      for (int c = 0; c < channels; c += kLanes) {
        store(to + c, max(load(to + c) + load(from + c), floor));
        store(to + channels + c, max(load(to + channels + c) + load(from + c), floor));
      }
    }
  }
}

// The first channels of a feature map, each as a plane.
inline void split_channels(Out<Planes> outs, Plane map) {
  require(!outs.empty() && outs[0].height == map.height && map.width % outs[0].width == 0, "the planes do not fit the map");
  require_same_size(outs[0], outs);
  const int width = outs[0].width, channels = map.width / width;
  require(static_cast<int>(outs.size()) <= channels, "there are more planes than channels");
  for (int y = 0; y < map.height; y++) {
    const float* from = map.row(y);
    for (const Plane& out : outs) {
      float* to = out.row(y);
      for (int x = 0; x < width; x++) to[x] = from[x * channels];
      from++;
    }
  }
}

inline void register_features(Registry& registry) {
  registry.add("mixBlocks", mix_blocks);
  registry.add("addDoubled", add_doubled);
  registry.add("splitChannels", split_channels);
}
