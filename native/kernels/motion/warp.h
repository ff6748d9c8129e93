// out(x, y) = in(x + u, y + v), by Catmull-Rom interpolation. Borders are replicated.
#pragma once

#include "kernels/image/resample.h"

template <class Value>
inline void cubic_weights(Value t, Value* weights) {
  weights[0] = t * (-0.5f + t * (1.0f - 0.5f * t));
  weights[1] = 1.0f + t * t * (-2.5f + 1.5f * t);
  weights[2] = t * (0.5f + t * (2.0f - 1.5f * t));
  weights[3] = t * t * (-0.5f + 0.5f * t);
}

// Five taps that hold each lane's four: the first four, or the last four where `late` is set.
inline void five_weights(Vec t, IntVec late, Vec* weights) {
  Vec four[4];
  cubic_weights(t, four);
  for (int i = 0; i < 5; i++) weights[i] = late ? (i > 0 ? four[i - 1] : Vec{}) : (i < 4 ? four[i] : Vec{});
}

// The kTaps by kTaps values of each lane, from (left + lane, top).
template <int kTaps>
[[gnu::always_inline]] inline Vec sample_inside(const Plane& in, int left, int top, const Vec* across, const Vec* down) {
  const float* row = in.row(top) + left;
  Vec total{};
#pragma GCC unroll 5
  for (int j = 0; j < kTaps; j++, row += in.width) {
    Vec line = across[0] * load(row);
#pragma GCC unroll 5
    for (int i = 1; i < kTaps; i++) line += across[i] * load(row + i);
    total += down[j] * line;
  }
  return total;
}

inline bool contains_block(const Plane& in, int left, int top) {
  return left >= 0 && left + 4 + kLanes <= in.width && top >= 0 && top + 5 <= in.height;
}

inline Vec sample_anywhere(const Plane& in, int left, int top, const Vec* across, const Vec* down) {
  if (contains_block(in, left, top)) return sample_inside<5>(in, left, top, across, down);
  Vec total{};
  for (int j = 0; j < 5; j++) {
    const float* row = in.row(std::clamp(top + j, 0, in.height - 1));
    Vec line{};
    for (int i = 0; i < 5; i++) line += across[i] * load_clamped(row, left + i, in.width);
    total += down[j] * line;
  }
  return total;
}

// Each pass handles the lanes whose integer offsets differ by at most 1. One pass is usually enough.
[[gnu::noinline]] inline void warp_uneven(const Planes& outs, const Planes& ins, int x, int y, Vec u, Vec v) {
  const int rest = outs[0].width - x;
  const Vec floor_u = round(u - 0.5f), floor_v = round(v - 0.5f), sentinel = splat(1e9f);
  IntVec pending = lane_numbers() < static_cast<float>(rest);
  for (bool first = true;; first = false) {
    const float base_u = min_lane(pending ? floor_u : sentinel);
    if (base_u == sentinel[0]) return;
    const IntVec near = pending & (floor_u <= base_u + 1);
    const float base_v = min_lane(near ? floor_v : sentinel);
    const IntVec active = near & (floor_v <= base_v + 1);
    Vec across[5], down[5];
    five_weights(u - floor_u, floor_u > base_u, across);
    five_weights(v - floor_v, floor_v > base_v, down);
    for (std::size_t i = 0; i < ins.size(); i++) {
      float* out = outs[i].row(y) + x;
      const Vec value = sample_anywhere(ins[i], x + static_cast<int>(base_u) - 1, y + static_cast<int>(base_v) - 1, across, down);
      store(out, first ? value : active ? value : load(out, rest), rest);
    }
    pending &= ~active;
    if (!any(pending)) return;
  }
}

#if UNSMEAR_LANES == 16
// Each lane picks its taps from two vectors of a row, so the flow may vary widely along it, and no branch is guessed wrong.
[[gnu::always_inline]] inline void warp_vector(const Planes& outs, const Planes& ins, int x, int y, Vec u, Vec v) {
  constexpr int kSlack = 6;
  const Vec floor_u = round(u - 0.5f), floor_v = round(v - 0.5f);
  const float base_u = floor_u[0] - kSlack, base_v = std::min(floor_v[0], floor_v[kLanes - 1]);
  const Vec first_tap = lane_numbers() + floor_u - base_u;
  const int left = x + static_cast<int>(base_u) - 1, top = y + static_cast<int>(base_v) - 1, width = ins[0].width;
  const bool is_inside = left >= 0 && left + 2 * kLanes <= width && top >= 0 && top + 5 <= ins[0].height;
  const Vec excess = max(abs(first_tap - (kLanes - 2)) - (kLanes - 2), abs(floor_v - (base_v + 0.5f)) - 0.5f);
  if (!is_inside || any(excess > 0)) return warp_uneven(outs, ins, x, y, u, v);
  Vec across[4], down[5];
  cubic_weights(u - floor_u, across);
  five_weights(v - floor_v, floor_v > base_v, down);
  const IntVec lanes = truncate(first_tap);
  for (std::size_t plane = 0; plane < ins.size(); plane++) {
    const float* row = ins[plane].row(top) + left;
    Vec total{};
#pragma GCC unroll 5
    for (int j = 0; j < 5; j++, row += width) {
      const Vec low = load(row), high = load(row + kLanes);
      const auto tap = [&](int i) { return across[i] * _mm512_permutex2var_ps(low, reinterpret_cast<__m512i>(lanes + i), high); };
      total += down[j] * (tap(0) + tap(1) + tap(2) + tap(3));
    }
    store(outs[plane].row(y) + x, total, outs[0].width - x);
  }
}
#else
// Where the offsets step by one along the vector, the least of them is nearly always at one of its ends.
inline void warp_sloping(const Planes& outs, const Planes& ins, int x, int y, Vec u, Vec v) {
  const Vec floor_u = round(u - 0.5f), floor_v = round(v - 0.5f);
  const float base_u = std::min(floor_u[0], floor_u[kLanes - 1]), base_v = std::min(floor_v[0], floor_v[kLanes - 1]);
  const int left = x + static_cast<int>(base_u) - 1, top = y + static_cast<int>(base_v) - 1;
  const Vec spread = max(abs(floor_u - (base_u + 0.5f)), abs(floor_v - (base_v + 0.5f)));
  if (any(spread > 0.5f) || !contains_block(ins[0], left, top)) return warp_uneven(outs, ins, x, y, u, v);
  Vec across[5], down[5];
  five_weights(u - floor_u, floor_u > base_u, across);
  five_weights(v - floor_v, floor_v > base_v, down);
  for (std::size_t i = 0; i < ins.size(); i++) {
    store(outs[i].row(y) + x, sample_inside<5>(ins[i], left, top, across, down), outs[0].width - x);
  }
}

// Flow is smooth, so all lanes usually share one integer offset, and contiguous loads replace slow gathers.
inline void warp_vector(const Planes& outs, const Planes& ins, int x, int y, Vec u, Vec v) {
  const Vec floor_u = round(u - 0.5f), floor_v = round(v - 0.5f);
  const int left = x + static_cast<int>(floor_u[0]) - 1, top = y + static_cast<int>(floor_v[0]) - 1;
  const Vec spread = abs(floor_u - floor_u[0]) + abs(floor_v - floor_v[0]);
  if (any(spread > 0) || !contains_block(ins[0], left, top)) return warp_sloping(outs, ins, x, y, u, v);
  Vec across[4], down[4];
  cubic_weights(u - floor_u, across);
  cubic_weights(v - floor_v, down);
  for (std::size_t i = 0; i < ins.size(); i++) {
    store(outs[i].row(y) + x, sample_inside<4>(ins[i], left, top, across, down), outs[0].width - x);
  }
}
#endif

// Calls `warp_row` with each row's number, and with a function that warps one vector of that row.
template <class Row>
inline void warp_rows(const Planes& outs, const Planes& ins, Plane flow_u, Plane flow_v, int factor, Row warp_row) {
  require(!ins.empty() && ins.size() == outs.size(), "each plane needs a result");
  require_same_size(outs[0], outs);
  require_same_size(ins[0], ins);
  Resampled u(flow_u, outs[0].width, factor), v(flow_v, outs[0].width, factor);
  const float gain = static_cast<float>(factor), far = 1 << 21;
  for (int y = 0; y < outs[0].height; y++) {
    u.seek(y);
    v.seek(y);
    warp_row(y, [&](int x) { warp_vector(outs, ins, x, y, clamp(u.at(x) * gain, -far, far), clamp(v.at(x) * gain, -far, far)); });
  }
}

// The flow is `factor` times smaller than the results, and is measured in its own pixels.
inline void warp(Out<Planes> outs, const Planes& ins, Plane flow_u, Plane flow_v, int factor) {
  require_factor(factor);
  warp_rows(outs, ins, flow_u, flow_v, factor, [&](int, auto warp_at) {
    for (int x = 0; x < outs[0].width; x += kLanes) warp_at(x);
  });
}

// The same, but each result is a blend of `behind` and that `share` of the warped plane. A share of 0 costs no warp.
inline void warp_over(Out<Planes> outs, const Planes& ins, Plane flow_u, Plane flow_v, int factor, const Planes& behind, Plane share) {
  require_factor(factor);
  require(!outs.empty() && behind.size() == outs.size(), "each result needs a plane behind it");
  require_same_size(outs[0], behind);
  const int width = outs[0].width;
  Resampled shares(share, width, factor);
  warp_rows(outs, ins, flow_u, flow_v, factor, [&](int y, auto warp_at) {
    shares.seek(y);
    for (int x = 0; x < width; x += kLanes) {
      const Vec amount = shares.at(x);
      const bool shows = any(amount != 0);
      if (shows) warp_at(x);
      for (std::size_t i = 0; i < outs.size(); i++) {
        float* out = outs[i].row(y) + x;
        const Vec back = load(behind[i].row(y) + x, width - x);
        store(out, shows ? back + amount * (load(out, width - x) - back) : back, width - x);
      }
    }
  });
}

inline void register_warp(Registry& registry) {
  registry.add("warp", warp);
  registry.add("warpOver", warp_over);
}
