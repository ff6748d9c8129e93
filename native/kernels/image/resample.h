// Resampling. Samples lie at pixel centres, and borders are replicated.
#pragma once

#include "kernels/simd/vec.h"

// Reads a plane at another size, bilinearly and a row at a time, so that the larger plane never has to exist.
class Resampled {
 public:
  // One pixel of the result spans step_x by step_y pixels of the source.
  Resampled(Plane source, int width, float step_x, float step_y)
      : source_(source), step_y_(step_y), left_(width), right_weight_(width) {
    for (auto& row : rows_) row.resize(width + kLanes);
    for (int x = 0; x < width; x++) {
      const float at = clamp((x + 0.5f) * step_x - 0.5f, 0, source.width - 1.0f);
      left_[x] = static_cast<int>(at);
      right_weight_[x] = at - left_[x];
    }
    // When upsampling by 2 or more, one source vector covers a whole output vector.
    shuffles_ = (kLanes >= 8 || kIsWasm) && step_x <= 0.5f;
    left_.resize(width + kLanes, left_.back());
    right_weight_.resize(width + kLanes);
  }

  Resampled(Plane source, int width, int factor) : Resampled(source, width, 1.0f / factor, 1.0f / factor) {}

  void seek(int y) {
    const float at = clamp((y + 0.5f) * step_y_ - 0.5f, 0, source_.height - 1.0f);
    const int top = static_cast<int>(at);
    lower_weight_ = at - top;
    upper_ = resampled_row(top);
    lower_ = resampled_row(std::min(top + 1, source_.height - 1));
  }

  Vec at(int x) const {
    const Vec upper = load(upper_ + x);
    return upper + lower_weight_ * (load(lower_ + x) - upper);
  }

 private:
  const float* resampled_row(int y) {
    float* out = rows_[y & 1].data();
    if (std::exchange(cached_[y & 1], y) == y) return out;
    const float* in = source_.row(y);
    const int width = static_cast<int>(left_.size()) - kLanes;
    if (shuffles_) {
      for (int x = 0; x < width; x += kLanes) {
        IntVec lanes;
        std::memcpy(&lanes, &left_[x], sizeof lanes);
        lanes -= left_[x];
        const Vec values = load(in + left_[x], source_.width - left_[x]), left = permute_lanes(values, lanes);
        store(out + x, left + load(&right_weight_[x]) * (permute_lanes(values, lanes + 1) - left));
      }
    } else {
      for (int x = 0; x < width; x++) {
        const float left = in[left_[x]];
        out[x] = left + right_weight_[x] * (in[std::min(left_[x] + 1, source_.width - 1)] - left);
      }
    }
    return out;
  }

  Plane source_;
  float step_y_;
  std::vector<std::int32_t> left_;
  std::vector<float> right_weight_;
  bool shuffles_;
  std::vector<float> rows_[2];
  int cached_[2] = {-1, -1};
  const float *upper_ = nullptr, *lower_ = nullptr;
  float lower_weight_ = 0;
};

// out = operation(resampled, in...), pixel by pixel.
template <class Operation, class... Inputs>
inline void map_resampled(Plane out, Resampled resampled, Operation operation, Inputs... in) {
  require_same_size(out, {in...});
  for (int y = 0; y < out.height; y++) {
    resampled.seek(y);
    for (int x = 0; x < out.width; x += kLanes) {
      store(out.row(y) + x, operation(resampled.at(x), load(in.row(y) + x, out.width - x)...), out.width - x);
    }
  }
}

inline void require_factor(int factor) { require(factor >= 1, "the factor must be 1 or more"); }

inline void resample(Out<Plane> out, Plane in, float step_x, float step_y, float gain) {
  require(step_x > 0 && step_y > 0, "the steps must be positive");
  map_resampled(out, Resampled(in, out.width, step_x, step_y), [=](Vec value) { return value * gain; });
}

inline void add_weighted(InOut<Plane> out, Plane in, Plane weight, int factor) {
  require_factor(factor);
  map_resampled(out, Resampled(weight, out.width, factor), [](Vec w, Vec sum, Vec x) { return sum + w * x; }, out, in);
}

template <int... kLane>
inline Vec sum_pairs(Vec first, Vec second, std::integer_sequence<int, kLane...>) {
  return __builtin_shufflevector(first, second, (2 * kLane)...) +
         __builtin_shufflevector(first, second, (2 * kLane + 1)...);
}

// The mean of each 2x2 block.
inline void halve(Out<Plane> out, Plane in) {
  require(out.width == (in.width + 1) / 2 && out.height == (in.height + 1) / 2, "the result must be half the size");
  for (int y = 0; y < out.height; y++) {
    const float *upper = in.row(2 * y), *lower = in.row(std::min(2 * y + 1, in.height - 1));
    const auto both = [&](int x) { return load_clamped(upper, x, in.width) + load_clamped(lower, x, in.width); };
    for (int x = 0; x < out.width; x += kLanes) {
      const Vec sums = sum_pairs(both(2 * x), both(2 * x + kLanes), std::make_integer_sequence<int, kLanes>{});
      store(out.row(y) + x, sums * 0.25f, out.width - x);
    }
  }
}

// The offset of a pixel's two halves from its mean (+ for the second, - for the first), from a quartic fit to five means.
inline Vec half_step(Vec far_before, Vec before, Vec after, Vec far_after) {
  return (22 / 128.0f) * (after - before) - (3 / 128.0f) * (far_after - far_before);
}

template <int kFirst, int... kLane>
inline Vec interleave(Vec even, Vec odd, std::integer_sequence<int, kLane...>) {
  return __builtin_shufflevector(even, odd, ((kFirst + kLane) / 2 + (kFirst + kLane) % 2 * kLanes)...);
}

// Upsamples by 2, by average interpolation (Donoho 1993): halving the result gives the input again.
inline void double_size(Out<Plane> out, Plane in) {
  require(in.width == (out.width + 1) / 2 && in.height == (out.height + 1) / 2, "the input must be half the size");
  constexpr auto lanes = std::make_integer_sequence<int, kLanes>{};
  std::vector<float> line(in.width + kLanes);
  for (int y = 0; y < out.height; y++) {
    const float side = y % 2 ? 1 : -1;
    for (int x = 0; x < in.width; x += kLanes) {
      const auto at = [&](int rows) { return load(in.row(std::clamp(y / 2 + rows, 0, in.height - 1)) + x, in.width - x); };
      store(&line[x], at(0) + side * half_step(at(-2), at(-1), at(1), at(2)));
    }
    for (int x = 0; x < in.width; x += kLanes) {
      const auto at = [&](int columns) { return load_clamped(line.data(), x + columns, in.width); };
      const Vec step = half_step(at(-2), at(-1), at(1), at(2)), even = at(0) - step, odd = at(0) + step;
      const int rest = out.width - 2 * x;
      store(out.row(y) + 2 * x, interleave<0>(even, odd, lanes), rest);
      if (rest > kLanes) store(out.row(y) + 2 * x + kLanes, interleave<kLanes>(even, odd, lanes), rest - kLanes);
    }
  }
}

// Weighted means around each grid point (i, j) · step, under a tent filter of radius `step`.
inline void pool(Out<Plane> out, Plane in, int step) {
  require(step >= 1 && step <= 4096, "the step must be from 1 to 4096");
  require(out.width == (in.width + step - 1) / step + 1 && out.height == (in.height + step - 1) / step + 1,
          "the result must have one value for each grid point");
  const auto tent = [step](int pixel, int point) { return step - std::abs(pixel + 0.5f - point * step); };
  std::vector<float> columns(in.width + kLanes);
  for (int j = 0; j < out.height; j++) {
    std::fill(columns.begin(), columns.end(), 0.0f);
    float down = 0;
    for (int y = std::max(0, (j - 1) * step); y < std::min(in.height, (j + 1) * step); y++) {
      const float weight = tent(y, j);
      down += weight;
      for (int x = 0; x < in.width; x += kLanes) {
        store(&columns[x], load(&columns[x]) + weight * load(in.row(y) + x, in.width - x));
      }
    }
    for (int i = 0; i < out.width; i++) {
      float total = 0, across = 0;
      for (int x = std::max(0, (i - 1) * step); x < std::min(in.width, (i + 1) * step); x++) {
        across += tent(x, i);
        total += tent(x, i) * columns[x];
      }
      out.row(j)[i] = total / (across * down);
    }
  }
}

inline void register_resample(Registry& registry) {
  registry.add("resample", resample);
  registry.add("addWeighted", add_weighted);
  registry.add("halve", halve);
  registry.add("doubleSize", double_size);
  registry.add("pool", pool);
}
