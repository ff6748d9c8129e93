// How badly each of several sets of kernels explains one tile's power spectrum in consecutive frames. Power ignores
// small misalignments. Two cues are added, each the logarithm of a squared error between log spectra:
//
// - Between frames: the scene is the same in all, so their spectra differ only as their kernels do. This is sharp when
//   the motion changes, and blind when it is steady.
// - Within the first frame: divided by its kernel, the spectrum should be smooth, without the kernel's ripples.

// The natural logarithm of a positive number, to within 1e-5.
inline Vec logarithm(Vec value) {
  const IntVec bits = reinterpret_cast<IntVec>(value);
  const Vec mantissa = reinterpret_cast<Vec>((bits & 0x7fffff) | 0x3f800000);
  const Vec t = (mantissa - 1.41421356f) / (mantissa + 1.41421356f), tt = t * t;
  return (to_float(bits >> 23) - 126.5f) * 0.69314718f + t * (2 + tt * (2 / 3.0f + tt * 0.4f));
}

class KernelMisfit {
 public:
  static constexpr int kMostTiles = 3;

  KernelMisfit(const Planes& tiles, float top_frequency) : frames_(static_cast<int>(tiles.size())) {
    for (int i = 0; i < frames_; i++) {
      windowed_spectrum(scratch_, tiles[i], 0, 0, tile_tables().hann);
      keep_power(powers_[i]);
    }
    measure_noise();
    weigh_bins(top_frequency);
    orthonormalise_trends();
  }

  void set_kernel(int frame, const Path& path) {
    path_spectrum(scratch_, path);
    keep_power(responses_[frame]);
  }

  float misfit() const { return std::log(between_frames() + 1e-6f) + std::log(within_frame() + 1e-6f); }

 private:
  static constexpr int kTrends = 5;
  // Real kernels never null a frequency as deeply as a thin path does: the window leaks, and motion varies in a tile.
  static constexpr float kFloorBetween = 0.08f, kFloorWithin = 0.15f;
  using Bins = float[kBins];

  static Vec frequency_x(int bin) { return splat(tile_frequency_x(bin / kHalfTile)); }
  static Vec frequency_y(int bin) { return load(tile_tables().frequency_y + bin % kHalfTile); }
  static Vec radius(int bin) { return sqrt(frequency_x(bin) * frequency_x(bin) + frequency_y(bin) * frequency_y(bin)); }

  void keep_power(Bins& out) const {
    for (int bin = 0; bin < kBins; bin += kLanes) store(out + bin, power(load_bins(scratch_, bin)));
  }

  Vec total_power(int bin) const {
    Vec total{};
    for (int i = 0; i < frames_; i++) total += load(powers_[i] + bin);
    return total;
  }

  // From the highest frequencies, by a geometric mean, which a few strong bins do not sway.
  void measure_noise() {
    Vec logs{}, count{};
    for (int bin = 0; bin < kBins; bin += kLanes) {
      const IntVec high = radius(bin) > 0.45f;
      logs += high ? logarithm(load(powers_[0] + bin) + 1e-9f) : Vec{};
      count += high ? splat(1) : Vec{};
    }
    noise_ = std::max(1.78f * std::exp(sum(logs) / sum(count)), 1e-5f);
  }

  void weigh_bins(float top_frequency) {
    for (int bin = 0; bin < kBins; bin += kLanes) {
      const Vec r = radius(bin), fx = frequency_x(bin), fy = frequency_y(bin), log_r = logarithm(r / 0.12f);
      const Vec band = ((r > 0.03f) & (r < top_frequency)) ? 1 / r : Vec{};
      const Vec around = total_power(bin) + total_power((bin + kHalfTile) % kBins) + total_power((bin + kBins - kHalfTile) % kBins);
      const Vec root = sqrt(band * around / (around + 24 * frames_ * noise_));
      store(band_ + bin, band);
      store(root_weight_ + bin, root);
      // A scene's log spectrum is close to a parabola in log frequency, stronger in one direction.
      const Vec trends[kTrends] = {splat(1), log_r, log_r * log_r, (fx * fx - fy * fy) / (r * r), fx * fy / (r * r)};
      for (int i = 0; i < kTrends; i++) store(trends_[i] + bin, root * trends[i]);
    }
  }

  static Plane as_plane(Bins& bins) { return {bins, kBins, 1}; }

  void orthonormalise_trends() {
    for (int i = 0; i < kTrends; i++) {
      const Plane trend = as_plane(trends_[i]);
      for (int j = 0; j < i; j++) combine(trend, trend, 1, as_plane(trends_[j]), -dot(trend, as_plane(trends_[j])));
      scale(trend, trend, 1 / std::sqrt(dot(trend, trend) + 1e-20), 0);
    }
  }

  float between_frames() const {
    Vec error{};
    for (int bin = 0; bin < kBins; bin += kLanes) {
      const Vec band = load(band_ + bin);
      if (!any(band > 0)) continue;
      Vec passed{};
      for (int i = 0; i < frames_; i++) passed += load(responses_[i] + bin) + kFloorBetween;
      const Vec scene = total_power(bin) / passed;
      for (int i = 0; i < frames_; i++) {
        const Vec expected = scene * (load(responses_[i] + bin) + kFloorBetween);
        const Vec gap = logarithm((load(powers_[i] + bin) + 2 * noise_) / (expected + 2 * noise_));
        error += band * gap * gap;
      }
    }
    return sum(error);
  }

  float within_frame() const {
    Vec squares{}, along[kTrends] = {};
    for (int bin = 0; bin < kBins; bin += kLanes) {
      const Vec root = load(root_weight_ + bin);
      if (!any(root > 0)) continue;
      const Vec scene = root * logarithm((load(powers_[0] + bin) + 2 * noise_) / (load(responses_[0] + bin) + kFloorWithin));
      squares += scene * scene;
      for (int i = 0; i < kTrends; i++) along[i] += scene * load(trends_[i] + bin);
    }
    float left_over = sum(squares);
    for (const Vec& part : along) left_over -= sum(part) * sum(part);
    return std::max(left_over, 0.0f);
  }

  const int frames_;
  Spectrum scratch_;
  Bins powers_[kMostTiles], responses_[kMostTiles], band_, root_weight_, trends_[kTrends];
  float noise_ = 0;
};

// `paths` holds, for each value of `out`, a path for each tile.
inline void kernel_misfits(Span<float> out, const Planes& tiles, Span<float> paths, float top_frequency) {
  require(tiles.size() >= 2 && tiles.size() <= KernelMisfit::kMostTiles, "there must be 2 or 3 tiles");
  require_same_size({nullptr, kTile, kTile}, tiles);
  require(paths.size == out.size * tiles.size() * 2 * kPathKnots, "each result needs a path for each tile");
  const auto judge = std::make_unique<KernelMisfit>(tiles, top_frequency);
  for (std::size_t i = 0; i < out.size; i++) {
    for (std::size_t frame = 0; frame < tiles.size(); frame++) judge->set_kernel(frame, path_at(paths, i * tiles.size() + frame));
    out.data[i] = judge->misfit();
  }
}

inline void register_kernel_misfit(Registry& registry) { registry.add("kernelMisfits", kernel_misfits); }
