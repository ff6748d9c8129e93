// Between planes and the folded feature maps that a fusion network reads and writes. Each pixel of such a map holds a
// square of `stride` x `stride` pixels: row by row, with the values of every plane side by side.
// The first plane is centred luma, and the others are changes of luma. `gain` is kLevelScale times smaller.
#pragma once

#include "kernels/simd/transpose.h"

constexpr int kLevelScale = 4;
constexpr int kMostFolded = 16;
// Normalised values are clipped to this, so that a misaligned neighbour cannot drown the other candidates.
constexpr float kLargestInput = 8;

// The part of the planes that a map stands for. Beyond their edges, the planes repeat their last pixels.
struct Fold {
  Fold(Plane map, const Planes& planes, Plane gain, int stride, int left, int top)
      : map(map), count(static_cast<int>(planes.size())), stride(stride), left(left), top(top) {
    require(count >= 1 && count <= kMostFolded && stride >= 1 && stride <= 8, "there must be 1 to 16 planes, and a stride from 1 to 8");
    require_same_size(planes[0], planes);
    require(map.width % (stride * stride * count) == 0, "the map does not fit the planes");
    require(left >= 0 && top >= 0 && left % kLevelScale == 0 && left < planes[0].width && top < 1 << 20, "the corner is not in the planes");
    const auto shrunk = [](int length) { return (length + kLevelScale - 1) / kLevelScale; };
    require(gain.width == shrunk(planes[0].width) && gain.height == shrunk(planes[0].height), "the levels do not fit the planes");
    width = map.width / (stride * count), height = map.height * stride;
    for (int x = 0; x < width; x++) columns.push_back((x / stride * stride * stride + x % stride) * count);
  }

  float* row(int y) const { return map.row(y / stride) + y % stride * stride * count; }

  Vec values(Plane plane, int x, int y) const { return load_clamped(plane.row(std::min(top + y, plane.height - 1)), left + x, plane.width); }

  Vec levels(Plane small, int x, int y) const {
    const float* from = small.row(std::min((top + y) / kLevelScale, small.height - 1));
    return permute_lanes(load_clamped(from, (left + x) / kLevelScale, small.width), truncate(lane_numbers()) / kLevelScale);
  }

  Plane map;
  int count, stride, left, top, width, height;
  std::vector<int> columns;  // where in a row each pixel's values start
};

// Scales every plane by the local gain, and folds them.
inline void fold_candidates(Out<Plane> out, Planes planes, Plane gain, int stride, int left, int top) {
  const Fold fold(out, planes, gain, stride, left, top);
  for (int y = 0; y < fold.height; y++) {
    float* const to = fold.row(y);
    for (int x = 0; x < fold.width; x += kLanes) {
      const Vec scale = fold.levels(gain, x, y);
      for (int first = 0; first < fold.count; first += kLanes) {
        Vec square[kLanes] = {};
        const int count = std::min(kLanes, fold.count - first);
        for (int i = 0; i < count; i++) square[i] = clamp(fold.values(planes[first + i], x, y) * scale, -kLargestInput, kLargestInput);
        transpose_lanes<kLanes / 2>(square, std::make_integer_sequence<int, kLanes>{});
        for (int i = 0; i < std::min(kLanes, fold.width - x); i++) store(to + fold.columns[x + i] + first, square[i], count);
      }
    }
  }
}

// Sums the changes under the weights in `choice`. In luma's place it holds detail, in units of the local contrast.
// Only the columns from `from` to before `to` are written.
inline void mix_candidates(InOut<Plane> out, Plane choice, Planes planes, Plane gain, int stride, int left, int top, int from, int to) {
  const Fold fold(choice, planes, gain, stride, left, top);
  require(out.same_size(planes[0]), "the output must have the planes' size");
  require(from >= left && from % kLevelScale == 0 && to <= std::min(out.width, left + fold.width), "the columns are not in the map");
  for (int y = 0; y < std::min(fold.height, out.height - top); y++) {
    const float* const weights = fold.row(y);
    for (int x = from - left; x < to - left; x += kLanes) {
      const int pixels = std::min(kLanes, to - left - x);
      Vec total{};
      for (int first = 0; first < fold.count; first += kLanes) {
        Vec square[kLanes] = {};
        const int count = std::min(kLanes, fold.count - first);
        for (int i = 0; i < pixels; i++) square[i] = load(weights + fold.columns[x + i] + first, count);
        transpose_lanes<kLanes / 2>(square, std::make_integer_sequence<int, kLanes>{});
        for (int i = 0; i < count; i++) {
          total += first + i == 0 ? square[i] / fold.levels(gain, x, y) : square[i] * fold.values(planes[first + i], x, y);
        }
      }
      store(out.row(top + y) + left + x, total, pixels);
    }
  }
}

inline void register_folding(Registry& registry) {
  registry.add("foldCandidates", fold_candidates);
  registry.add("mixCandidates", mix_candidates);
}
