// Proximal steps for deconvolution by ADMM and half-quadratic splitting. Differences are periodic, as the FFT is.
#pragma once

#include "kernels/simd/map.h"

// A row with one more value at each end, taken from the other end, and room for a whole vector beyond.
class PeriodicRow {
 public:
  explicit PeriodicRow(int width) : width_(width), values_(width + kLanes + 2) {}

  Vec at(int x) const { return load(values_.data() + 1 + x); }
  void set(int x, Vec value) { store(values_.data() + 1 + x, value); }
  void wrap() { values_[0] = values_[width_], values_[width_ + 1] = values_[1]; }

  void fill(const float* row) {
    std::copy_n(row, width_, values_.data() + 1);
    wrap();
  }

 private:
  int width_;
  std::vector<float> values_;
};

inline float* periodic_row(Plane plane, int y) { return plane.row((y + plane.height) % plane.height); }

// out = Dᵀ rule(D in), where D takes the forward differences along x and y.
template <class Rule>
inline void map_gradients(Plane out, Plane in, Rule rule) {
  require_same_size(out, {in});
  require(out.data != in.data, "the output must be another plane than the input");
  std::fill_n(out.data, out.size(), 0.0f);
  PeriodicRow here(in.width), across(in.width);
  for (int y = 0; y < in.height; y++) {
    here.fill(in.row(y));
    const float* below = periodic_row(in, y + 1);
    float *out_here = out.row(y), *out_below = periodic_row(out, y + 1);
    for (int x = 0, rest = in.width; rest > 0; x += kLanes, rest -= kLanes) {
      Vec gradient[] = {here.at(x + 1) - here.at(x), load(below + x, rest) - here.at(x)};
      rule(gradient, y * in.width + x, rest);
      across.set(x, gradient[0]);
      add_to_row(out_here + x, -gradient[0] - gradient[1], rest);
      add_to_row(out_below + x, gradient[1], rest);
    }
    across.wrap();
    for (int x = 0; x < in.width; x += kLanes) add_to_row(out_here + x, across.at(x - 1), in.width - x);
  }
}

// out += gain · Cᵀ rule(C in), where C takes the second differences xx, yy and √2 xy, so that CᵀC = (DᵀD)².
template <class Rule>
inline void add_mapped_hessians(Plane out, Plane in, float gain, Rule rule) {
  constexpr float kRoot2 = 1.41421356f;
  PeriodicRow here(in.width), below(in.width), across(in.width), mixed(in.width);
  for (int y = 0; y < in.height; y++) {
    here.fill(in.row(y)), below.fill(periodic_row(in, y + 1));
    const float* above = periodic_row(in, y - 1);
    float *out_above = periodic_row(out, y - 1), *out_here = out.row(y), *out_below = periodic_row(out, y + 1);
    for (int x = 0, rest = in.width; rest > 0; x += kLanes, rest -= kLanes) {
      const Vec centre = here.at(x);
      Vec hessian[] = {here.at(x - 1) + here.at(x + 1) - 2 * centre, load(above + x, rest) + below.at(x) - 2 * centre,
                    (centre - here.at(x + 1) - below.at(x) + below.at(x + 1)) * kRoot2};
      rule(hessian, y * in.width + x, rest);
      across.set(x, hessian[0] * gain), mixed.set(x, hessian[2] * (gain * kRoot2));
      add_to_row(out_above + x, hessian[1] * gain, rest);
      add_to_row(out_here + x, hessian[1] * (-2 * gain), rest);
      add_to_row(out_below + x, hessian[1] * gain, rest);
    }
    across.wrap(), mixed.wrap();
    for (int x = 0, rest = in.width; rest > 0; x += kLanes, rest -= kLanes) {
      const Vec mixed_step = mixed.at(x) - mixed.at(x - 1);
      add_to_row(out_here + x, across.at(x - 1) + across.at(x + 1) - 2 * across.at(x) + mixed_step, rest);
      add_to_row(out_below + x, -mixed_step, rest);
    }
  }
}

// One ADMM step on a group of differences: shrinks them together, updates their duals, and leaves the next target.
// `loss` takes (threshold / length)² to the fraction of the length that shrinkage removes.
template <int kCount, class Loss>
inline auto shrinking(const Plane* duals, float threshold, Loss loss) {
  return [=](Vec* values, int at, int rest) {
    Vec square = splat(1e-12f);
    for (int i = 0; i < kCount; i++) values[i] += load(duals[i].data + at, rest), square += values[i] * values[i];
    const Vec removed = loss(min(threshold * threshold / square, splat(1)));
    for (int i = 0; i < kCount; i++) {
      store(duals[i].data + at, values[i] * removed, rest);
      values[i] *= 1 - 2 * removed;
    }
  };
}

inline void shrink_variation(Out<Plane> out, Plane in, InOut<Planes> duals, float threshold) {
  require(duals.size() == 2, "total variation has two duals");
  require_same_size(in, duals);
  map_gradients(out, in, shrinking<2>(duals.data(), threshold, [](Vec ratio) { return sqrt(ratio); }));
}

// For the penalty |t|^¾, by the p-shrinkage of Chartrand (2009): (threshold / length)^1¼ is removed.
inline void shrink_sparse(Out<Plane> out, Plane in, InOut<Planes> duals, float threshold, float hessian_scale) {
  require(duals.size() == 5 && hessian_scale > 0, "the sparse prior has five duals and a positive scale");
  require_same_size(in, duals);
  const auto loss = [](Vec ratio) { return sqrt(ratio) * sqrt(sqrt(sqrt(ratio))); };
  map_gradients(out, in, shrinking<2>(duals.data(), threshold, loss));
  add_mapped_hessians(out, in, hessian_scale * hessian_scale, shrinking<3>(duals.data() + 2, threshold / hessian_scale, loss));
}

inline void hard_threshold_gradient(Out<Plane> out, Plane in, float threshold) {
  map_gradients(out, in, [=](Vec* gradient, int, int) {
    const auto strong = gradient[0] * gradient[0] + gradient[1] * gradient[1] > threshold * threshold;
    gradient[0] = strong ? gradient[0] : Vec{}, gradient[1] = strong ? gradient[1] : Vec{};
  });
}

inline void periodic_gradient(Out<Plane> across, Out<Plane> down, Plane in, float threshold) {
  require_same_size(in, {across, down});
  PeriodicRow here(in.width);
  for (int y = 0; y < in.height; y++) {
    here.fill(in.row(y));
    const float* below = periodic_row(in, y + 1);
    for (int x = 0, rest = in.width; rest > 0; x += kLanes, rest -= kLanes) {
      const Vec dx = here.at(x + 1) - here.at(x), dy = load(below + x, rest) - here.at(x);
      const auto strong = dx * dx + dy * dy >= threshold * threshold;
      store(across.row(y) + x, strong ? dx : Vec{}, rest), store(down.row(y) + x, strong ? dy : Vec{}, rest);
    }
  }
}

// One ADMM step on the data term. A pixel's weight is reduced as its residual exceeds `tolerance`, and is 0 where it
// is saturated and the model is brighter still. The target tends to the model as the weight tends to 0.
inline void refit_data(Out<Plane> target, InOut<Plane> dual, Plane model, Plane observation, Plane weight, Plane clipped, float tolerance) {
  require_same_size(target, {dual, model, observation, weight, clipped});
  require(tolerance > 0, "the tolerance must be positive");
  for (int i = 0, rest = target.size(); rest > 0; i += kLanes, rest -= kLanes) {
    const Vec predicted = load(model.data + i, rest), observed = load(observation.data + i, rest);
    const Vec wanted = predicted + load(dual.data + i, rest), misfit = (predicted - observed) * (1 / tolerance);
    const Vec saturated = wanted > observed ? load(clipped.data + i, rest) : Vec{};
    const Vec data_weight = load(weight.data + i, rest) * (1 - saturated) / sqrt(1 + misfit * misfit);
    const Vec gap = data_weight / (data_weight + 1) * (wanted - observed);
    store(dual.data + i, gap, rest), store(target.data + i, wanted - 2 * gap, rest);
  }
}

inline void register_priors(Registry& registry) {
  registry.add("shrinkVariation", shrink_variation);
  registry.add("shrinkSparse", shrink_sparse);
  registry.add("hardThresholdGradient", hard_threshold_gradient);
  registry.add("periodicGradient", periodic_gradient);
  registry.add("refitData", refit_data);
}
