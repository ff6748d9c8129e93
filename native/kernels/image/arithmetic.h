// Pixel-by-pixel arithmetic on whole planes.
#pragma once

#include "kernels/simd/elementary.h"
#include "kernels/simd/map.h"

inline void scale(Out<Plane> out, Plane in, float gain, float offset) {
  map_pixels(out, [=](Vec x) { return x * gain + offset; }, in);
}

inline void combine(Out<Plane> out, Plane a, float gain_a, Plane b, float gain_b) {
  map_pixels(out, [=](Vec x, Vec y) { return x * gain_a + y * gain_b; }, a, b);
}

inline void multiply(Out<Plane> out, Plane a, Plane b) {
  map_pixels(out, [](Vec x, Vec y) { return x * y; }, a, b);
}

inline void divide(Out<Plane> out, Plane a, Plane b, float floor) {
  map_pixels(out, [=](Vec x, Vec y) { return x / (y + floor); }, a, b);
}

inline void add_product(InOut<Plane> out, Plane a, Plane b) {
  map_pixels(out, [](Vec sum, Vec x, Vec y) { return sum + x * y; }, out, a, b);
}

inline void blend(Out<Plane> out, Plane from, Plane to, Plane amount) {
  map_pixels(out, [](Vec a, Vec b, Vec t) { return a + t * (b - a); }, from, to, amount);
}

inline void magnitude(Out<Plane> out, Plane a, Plane b) {
  map_pixels(out, [](Vec x, Vec y) { return sqrt(x * x + y * y); }, a, b);
}

inline void ramp(Out<Plane> out, Plane in, float zero_at, float one_at) {
  require(zero_at != one_at, "a ramp needs two different ends");
  const float slope = 1 / (one_at - zero_at);
  map_pixels(out, [=](Vec x) { return clamp((x - zero_at) * slope, 0, 1); }, in);
}

inline void widen_gap(InOut<Plane> out, Plane a, Plane b) {
  map_pixels(out, [](Vec gap, Vec x, Vec y) { return max(gap, abs(x - y)); }, out, a, b);
}

inline void limit(Out<Plane> out, Plane in, Plane bound, float gain) {
  map_pixels(out, [=](Vec x, Vec most) { return min(max(x, -gain * most), gain * most); }, in, bound);
}

inline void clip(Out<Plane> out, Plane in, float low, float high) {
  map_pixels(out, [=](Vec x) { return clamp(x, low, high); }, in);
}

inline double dot(Plane a, Plane b) {
  require_same_size(a, {b});
  double total = 0;
  for (int y = 0; y < a.height; y++) {
    Vec row{};
    for (int x = 0; x < a.width; x += kLanes) row += load(a.row(y) + x, a.width - x) * load(b.row(y) + x, a.width - x);
    total += sum(row);
  }
  return total;
}

inline void logarithms(Out<Plane> out, Plane in) {
  map_pixels(out, [](Vec x) { return logarithm(x); }, in);
}

inline void exponentials(Out<Plane> out, Plane in) {
  map_pixels(out, [](Vec x) { return exponential(x); }, in);
}

inline void square_root(Out<Plane> out, Plane in) {
  map_pixels(out, [](Vec x) { return sqrt(abs(x)); }, in);
}

inline void register_arithmetic(Registry& registry) {
  registry.add("scale", scale);
  registry.add("combine", combine);
  registry.add("multiply", multiply);
  registry.add("divide", divide);
  registry.add("addProduct", add_product);
  registry.add("blend", blend);
  registry.add("magnitude", magnitude);
  registry.add("ramp", ramp);
  registry.add("widenGap", widen_gap);
  registry.add("limit", limit);
  registry.add("logarithm", logarithms);
  registry.add("exponential", exponentials);
  registry.add("squareRoot", square_root);
  registry.add("clip", clip);
  registry.add("dot", dot);
}
