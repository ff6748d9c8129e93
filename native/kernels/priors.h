// The pixel loops of deconvolution by splitting. Every difference wraps round the plane's edges, as the FFT does.

// A row with one more value at each end, taken from the other end, and room for a whole vector beyond.
class WrappedRow {
 public:
  explicit WrappedRow(int width) : width_(width), values_(width + kLanes + 2) {}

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

inline float* wrapped_row(Plane plane, int y) { return plane.row((y + plane.height) % plane.height); }
inline void add_to_row(float* row, Vec value, int count) { store(row, load(row, count) + value, count); }

// out = Dᵀ rule(D in), where D takes the forward differences along x and y.
template <class Rule>
inline void through_slopes(Plane out, Plane in, Rule rule) {
  require_same_size(out, {in});
  require(out.data != in.data, "the output must be another plane than the input");
  std::fill_n(out.data, out.size(), 0.0f);
  WrappedRow here(in.width), across(in.width);
  for (int y = 0; y < in.height; y++) {
    here.fill(in.row(y));
    const float* below = wrapped_row(in, y + 1);
    float *out_here = out.row(y), *out_below = wrapped_row(out, y + 1);
    for (int x = 0, left = in.width; left > 0; x += kLanes, left -= kLanes) {
      Vec slope[] = {here.at(x + 1) - here.at(x), load(below + x, left) - here.at(x)};
      rule(slope, y * in.width + x, left);
      across.set(x, slope[0]);
      add_to_row(out_here + x, -slope[0] - slope[1], left);
      add_to_row(out_below + x, slope[1], left);
    }
    across.wrap();
    for (int x = 0; x < in.width; x += kLanes) add_to_row(out_here + x, across.at(x - 1), in.width - x);
  }
}

// out += gain · Cᵀ rule(C in), where C takes the second differences xx, yy and √2 xy, so that CᵀC = (DᵀD)².
template <class Rule>
inline void add_through_bends(Plane out, Plane in, float gain, Rule rule) {
  constexpr float kRoot2 = 1.41421356f;
  WrappedRow here(in.width), below(in.width), across(in.width), twist(in.width);
  for (int y = 0; y < in.height; y++) {
    here.fill(in.row(y)), below.fill(wrapped_row(in, y + 1));
    const float* above = wrapped_row(in, y - 1);
    float *out_above = wrapped_row(out, y - 1), *out_here = out.row(y), *out_below = wrapped_row(out, y + 1);
    for (int x = 0, left = in.width; left > 0; x += kLanes, left -= kLanes) {
      const Vec centre = here.at(x);
      Vec bend[] = {here.at(x - 1) + here.at(x + 1) - 2 * centre, load(above + x, left) + below.at(x) - 2 * centre,
                    (centre - here.at(x + 1) - below.at(x) + below.at(x + 1)) * kRoot2};
      rule(bend, y * in.width + x, left);
      across.set(x, bend[0] * gain), twist.set(x, bend[2] * (gain * kRoot2));
      add_to_row(out_above + x, bend[1] * gain, left);
      add_to_row(out_here + x, bend[1] * (-2 * gain), left);
      add_to_row(out_below + x, bend[1] * gain, left);
    }
    across.wrap(), twist.wrap();
    for (int x = 0, left = in.width; left > 0; x += kLanes, left -= kLanes) {
      const Vec turn = twist.at(x) - twist.at(x - 1);
      add_to_row(out_here + x, across.at(x - 1) + across.at(x + 1) - 2 * across.at(x) + turn, left);
      add_to_row(out_below + x, -turn, left);
    }
  }
}

// One ADMM step on a group of differences: shrinks them together, updates their duals, and leaves the next target.
// `loss` takes (threshold / length)² to the share of the length that is lost.
template <int kCount, class Loss>
inline auto shrinking(const Plane* duals, float threshold, Loss loss) {
  return [=](Vec* values, int at, int left) {
    Vec square = splat(1e-12f);
    for (int i = 0; i < kCount; i++) values[i] += load(duals[i].data + at, left), square += values[i] * values[i];
    const Vec lost = loss(min(threshold * threshold / square, splat(1)));
    for (int i = 0; i < kCount; i++) {
      store(duals[i].data + at, values[i] * lost, left);
      values[i] *= 1 - 2 * lost;
    }
  };
}

inline void shrink_variation(Plane out, Plane in, Planes duals, float threshold) {
  require(duals.size() == 2, "total variation has two duals");
  require_same_size(in, duals);
  through_slopes(out, in, shrinking<2>(duals.data(), threshold, [](Vec ratio) { return sqrt(ratio); }));
}

// For the penalty |t|^¾, by the p-shrinkage of Chartrand (2009): (threshold / length)^1¼ is lost.
inline void shrink_sparse(Plane out, Plane in, Planes duals, float threshold, float bend_scale) {
  require(duals.size() == 5 && bend_scale > 0, "the sparse prior has five duals and a positive scale");
  require_same_size(in, duals);
  const auto loss = [](Vec ratio) { return sqrt(ratio) * sqrt(sqrt(sqrt(ratio))); };
  through_slopes(out, in, shrinking<2>(duals.data(), threshold, loss));
  add_through_bends(out, in, bend_scale * bend_scale, shrinking<3>(duals.data() + 2, threshold / bend_scale, loss));
}

inline void keep_steep_slopes(Plane out, Plane in, float threshold) {
  through_slopes(out, in, [=](Vec* slope, int, int) {
    const auto steep = slope[0] * slope[0] + slope[1] * slope[1] > threshold * threshold;
    slope[0] = steep ? slope[0] : Vec{}, slope[1] = steep ? slope[1] : Vec{};
  });
}

inline void wrapped_slopes(Plane across, Plane down, Plane in, float threshold) {
  require_same_size(in, {across, down});
  WrappedRow here(in.width);
  for (int y = 0; y < in.height; y++) {
    here.fill(in.row(y));
    const float* below = wrapped_row(in, y + 1);
    for (int x = 0, left = in.width; left > 0; x += kLanes, left -= kLanes) {
      const Vec dx = here.at(x + 1) - here.at(x), dy = load(below + x, left) - here.at(x);
      const auto steep = dx * dx + dy * dy >= threshold * threshold;
      store(across.row(y) + x, steep ? dx : Vec{}, left), store(down.row(y) + x, steep ? dy : Vec{}, left);
    }
  }
}

// One ADMM step on the data term. A pixel counts by its weight, less as its residual passes `tolerance`, and not at
// all where it is clipped and the model is brighter still. What does not count is filled in from the model.
inline void refit_data(Plane target, Plane dual, Plane model, Plane seen, Plane weight, Plane clipped, float tolerance) {
  require_same_size(target, {dual, model, seen, weight, clipped});
  require(tolerance > 0, "the tolerance must be positive");
  for (int i = 0, left = target.size(); left > 0; i += kLanes, left -= kLanes) {
    const Vec predicted = load(model.data + i, left), observed = load(seen.data + i, left);
    const Vec wanted = predicted + load(dual.data + i, left), misfit = (predicted - observed) * (1 / tolerance);
    const Vec excused = wanted > observed ? load(clipped.data + i, left) : Vec{};
    const Vec trust = load(weight.data + i, left) * (1 - excused) / sqrt(1 + misfit * misfit);
    const Vec gap = trust / (trust + 1) * (wanted - observed);
    store(dual.data + i, gap, left), store(target.data + i, wanted - 2 * gap, left);
  }
}

// One ADMM step for the constraint in >= floor. Adds `gain` times its target to `out`.
inline void hold_above(Plane out, Plane in, Plane dual, Plane floor, float gain) {
  map_pixels(dual, [](Vec x, Vec u, Vec least) { return min(x + u - least, Vec{}); }, in, dual, floor);
  const auto pull = [=](Vec sum, Vec x, Vec u, Vec least) { return sum + gain * (u < 0 ? least - u : max(x, least)); };
  map_pixels(out, pull, out, in, dual, floor);
}

inline void register_priors(Registry& registry) {
  registry.add("shrinkVariation", shrink_variation);
  registry.add("shrinkSparse", shrink_sparse);
  registry.add("keepSteepSlopes", keep_steep_slopes);
  registry.add("wrappedSlopes", wrapped_slopes);
  registry.add("holdAbove", hold_above);
  registry.add("refitData", refit_data);
}
