// out(x, y) = in(x + u, y + v), by Catmull-Rom interpolation. Borders repeat outwards.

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

inline bool holds_block(const Plane& in, int left, int top) {
  return left >= 0 && left + 4 + kLanes <= in.width && top >= 0 && top + 5 <= in.height;
}

inline Vec sample_anywhere(const Plane& in, int left, int top, const Vec* across, const Vec* down) {
  if (holds_block(in, left, top)) return sample_inside<5>(in, left, top, across, down);
  Vec total{};
  for (int j = 0; j < 5; j++) {
    const float* row = in.row(std::clamp(top + j, 0, in.height - 1));
    Vec line{};
    for (int i = 0; i < 5; i++) line += across[i] * load_clamped(row, left + i, in.width);
    total += down[j] * line;
  }
  return total;
}

inline float least(Vec value) {
  return reduce(value, [](Vec a, Vec b) { return min(a, b); });
}

// Each round serves the lanes that move within a pixel of each other. One round is usually enough.
[[gnu::noinline]] inline void warp_uneven(const Planes& outs, const Planes& ins, int x, int y, Vec u, Vec v) {
  const int rest = outs[0].width - x;
  const Vec whole_u = round(u - 0.5f), whole_v = round(v - 0.5f), never = splat(1e9f);
  IntVec waiting = lane_numbers() < static_cast<float>(rest);
  for (bool first = true;; first = false) {
    const float base_u = least(waiting ? whole_u : never);
    if (base_u == never[0]) return;
    const IntVec near = waiting & (whole_u <= base_u + 1);
    const float base_v = least(near ? whole_v : never);
    const IntVec served = near & (whole_v <= base_v + 1);
    Vec across[5], down[5];
    five_weights(u - whole_u, whole_u > base_u, across);
    five_weights(v - whole_v, whole_v > base_v, down);
    for (std::size_t i = 0; i < ins.size(); i++) {
      float* out = outs[i].row(y) + x;
      const Vec value = sample_anywhere(ins[i], x + static_cast<int>(base_u) - 1, y + static_cast<int>(base_v) - 1, across, down);
      store(out, first ? value : served ? value : load(out, rest), rest);
    }
    waiting &= ~served;
    if (!any(waiting)) return;
  }
}

// Gathers are slow, but flow is smooth: mostly a whole vector moves by the same whole pixels, and plain loads do.
inline void warp_vector(const Planes& outs, const Planes& ins, int x, int y, Vec u, Vec v) {
  const Vec whole_u = round(u - 0.5f), whole_v = round(v - 0.5f);
  const int left = x + static_cast<int>(whole_u[0]) - 1, top = y + static_cast<int>(whole_v[0]) - 1;
  const Vec spread = abs(whole_u - whole_u[0]) + abs(whole_v - whole_v[0]);
  if (any(spread > 0) || !holds_block(ins[0], left, top)) return warp_uneven(outs, ins, x, y, u, v);
  Vec across[4], down[4];
  cubic_weights(u - whole_u, across);
  cubic_weights(v - whole_v, down);
  for (std::size_t i = 0; i < ins.size(); i++) {
    store(outs[i].row(y) + x, sample_inside<4>(ins[i], left, top, across, down), outs[0].width - x);
  }
}

// The flow is `factor` times smaller than the results, and is measured in its own pixels.
inline void warp(const Planes& outs, const Planes& ins, Plane flow_u, Plane flow_v, int factor) {
  require(!ins.empty() && ins.size() == outs.size(), "each plane needs a result");
  require_same_size(outs[0], outs);
  require_same_size(ins[0], ins);
  require_factor(factor);
  const int width = outs[0].width;
  Resampled u(flow_u, width, factor), v(flow_v, width, factor);
  const float gain = static_cast<float>(factor), far = 1 << 21;
  for (int y = 0; y < outs[0].height; y++) {
    u.seek(y);
    v.seek(y);
    for (int x = 0; x < width; x += kLanes) {
      warp_vector(outs, ins, x, y, clamp(u.at(x) * gain, -far, far), clamp(v.at(x) * gain, -far, far));
    }
  }
}

inline void register_warp(Registry& registry) { registry.add("warp", warp); }
