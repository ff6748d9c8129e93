// Deconvolves a frame together with its aligned neighbours, tile by tile. With Yᵢ a frame's spectrum, Kᵢ its kernel's
// and wᵢ its weight, the change to frame 0 is
//
//     Σ wᵢ conj(Kᵢ) (Yᵢ - Kᵢ X₀) / (Σ wᵢ |Kᵢ|² + λ)
//
// which minimises Σ wᵢ |Kᵢ X - Yᵢ|² + λ |X - X₀|². X₀ is the input, Y₀, so that doubt leaves it alone; or a draft.

constexpr int kMostFrames = 7;
constexpr float kTellingFrequency = 0.12f;  // cycles per pixel
constexpr float kNoisePower = 1e-3f;  // in a bin, so that empty tiles count as agreeing

// What one result is made from.
struct Recipe {
  int channel;
  float lambda;
  bool alone;  // without the neighbours
};

class TileSolver {
 public:
  TileSolver(int frames, float tolerance) : frames_(frames), tolerance_(tolerance) {
    // Misalignment shows in the middle frequencies: the lowest always agree, and the highest hold only noise.
    for (int bin = 0; bin < kBins; bin++) {
      const float fx = tile_frequency_x(bin / kHalfTile), fy = tile_frequency_y(bin % kHalfTile);
      const float squared = (fx * fx + fy * fy) / (kTellingFrequency * kTellingFrequency);
      band_[bin] = squared / (1 + squared * squared);
    }
  }

  void set_kernel(int frame, const Path& path) { path_spectrum(kernels_[frame], path); }
  void set_picture(int frame, const Plane& picture, int left, int top) {
    windowed_spectrum(pictures_[frame], picture, left, top, tile_tables().window);
  }

  void set_draft(const Plane& draft, int left, int top) {
    windowed_spectrum(draft_, draft, left, top, tile_tables().window);
    start_ = &draft_;
  }

  // Blurring each of two frames by the other's kernel gives one picture, if flow and kernels are right.
  float trust(int frame) const {
    Vec mismatch{}, energy{};
    for (int bin = 0; bin < kBins; bin += kLanes) {
      const ComplexVec k0 = load_bins(kernels_[0], bin), y0 = load_bins(pictures_[0], bin);
      const ComplexVec ki = load_bins(kernels_[frame], bin), yi = load_bins(pictures_[frame], bin);
      const Vec band = load(band_ + bin);
      mismatch += band * power(k0 * yi - ki * y0) / (power(k0) + power(ki) + 0.02f);
      energy += band * (power(y0) + power(yi) + kNoisePower);
    }
    const float error = sum(mismatch) / (sum(energy) * tolerance_);
    return 1 / (1 + error * error);
  }

  void merge(const float* weights) {
    for (int bin = 0; bin < kBins; bin += kLanes) {
      ComplexVec gathered{};
      Vec coverage{};
      for (int i = 0; i < frames_; i++) {
        const ComplexVec kernel = load_bins(kernels_[i], bin), weighted = conjugate(kernel) * splat(weights[i]);
        gathered = gathered + weighted * load_bins(pictures_[i], bin);
        coverage += weights[i] * power(kernel);
      }
      store_bins(residual_, bin, gathered - load_bins(*start_, bin) * coverage);
      store(coverage_ + bin, coverage);
    }
  }

  const Tile& change(const Recipe& recipe, float gain) {
    for (int bin = 0; bin < kBins; bin += kLanes) {
      ComplexVec residual;
      Vec coverage;
      if (recipe.alone) {
        const ComplexVec kernel = load_bins(kernels_[0], bin), y0 = load_bins(pictures_[0], bin);
        coverage = power(kernel);
        residual = conjugate(kernel) * y0 - load_bins(*start_, bin) * coverage;
      } else {
        coverage = load(coverage_ + bin);
        residual = load_bins(residual_, bin);
      }
      store_bins(change_, bin, residual * (gain / (coverage + recipe.lambda)));
    }
    inverse_tile_fft(tile_, change_);
    return tile_;
  }

 private:
  const int frames_;
  const float tolerance_;
  Spectrum kernels_[kMostFrames], pictures_[kMostFrames], draft_, residual_, change_;
  const Spectrum* start_ = pictures_;
  Tile tile_;
  float coverage_[kBins], band_[kBins];
};

inline std::vector<Recipe> read_recipes(Span<float> numbers, std::size_t results, int channels) {
  require(numbers.size == 3 * results, "each result needs a channel, a lambda and a flag");
  std::vector<Recipe> recipes;
  for (const float* at = numbers.data; recipes.size() < results; at += 3) {
    require(at[0] >= 0 && at[0] < channels && at[1] > 0, "a recipe needs a channel that exists and a positive lambda");
    recipes.push_back({static_cast<int>(at[0]), at[1], at[2] != 0});
  }
  return recipes;
}

// `pictures` holds every frame of channel 0, then of channel 1, and so on; trust is judged on channel 0.
// `drafts` holds one for each channel, or none.
// `priors` holds a weight for each frame and tile, and `paths` a path for each tile and frame.
inline void solve_tiles(const Planes& changes, const Planes& pictures, const Planes& drafts, const Planes& priors,
                        Span<float> paths, Span<float> recipe_numbers, float tolerance) {
  const int frames = static_cast<int>(priors.size());
  require(frames >= 1 && frames <= kMostFrames, "there must be 1 to 7 frames");
  require(!pictures.empty() && pictures.size() % frames == 0, "each channel needs every frame");
  require_same_size(pictures[0], pictures);
  require_same_size(pictures[0], changes);
  const Plane grid{nullptr, tile_count(pictures[0].width), tile_count(pictures[0].height)};
  require_same_size(grid, priors);
  require(paths.size == static_cast<std::size_t>(grid.size()) * frames * 2 * kPathKnots, "each tile needs a path for each frame");
  const int channels = static_cast<int>(pictures.size()) / frames;
  require(drafts.empty() || drafts.size() * frames == pictures.size(), "there must be a draft for each channel, or none");
  require_same_size(pictures[0], drafts);
  const std::vector<Recipe> recipes = read_recipes(recipe_numbers, changes.size(), channels);

  for (const Plane& change : changes) std::fill_n(change.data, change.size(), 0.0f);
  const auto solver = std::make_unique<TileSolver>(frames, tolerance);
  for (int tile = 0; tile < grid.size(); tile++) {
    const int left = (tile % grid.width - 1) * kHalfTile, top = (tile / grid.width - 1) * kHalfTile;
    const std::size_t first_path = static_cast<std::size_t>(tile) * frames;
    // A tile that barely moved is sharp already.
    const float gain = clamp(2 * path_at(paths, first_path).length() - 1, 0, 1);
    if (gain == 0) continue;
    for (int i = 0; i < frames; i++) solver->set_kernel(i, path_at(paths, first_path + i));

    float weights[kMostFrames];
    for (int channel = 0; channel < channels; channel++) {
      for (int i = 0; i < frames; i++) solver->set_picture(i, pictures[channel * frames + i], left, top);
      if (!drafts.empty()) solver->set_draft(drafts[channel], left, top);
      if (channel == 0) {
        // The frame's own kernel counts in full only if some neighbour bears it out.
        float best = 0;
        for (int i = 1; i < frames; i++) best = std::max(best, weights[i] = priors[i].data[tile] * solver->trust(i));
        weights[0] = priors[0].data[tile] * std::min(1.0f, 0.5f + 2 * best);
      }
      solver->merge(weights);
      for (std::size_t i = 0; i < recipes.size(); i++) {
        if (recipes[i].channel == channel) add_windowed(changes[i], left, top, solver->change(recipes[i], gain));
      }
    }
  }
}

inline void register_tile_solve(Registry& registry) { registry.add("solveTiles", solve_tiles); }
