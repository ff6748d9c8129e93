// Deconvolves a frame together with its aligned neighbours, tile by tile. With Yᵢ a frame's spectrum, Kᵢ its kernel's
// and wᵢ its weight, the change to frame 0 is
//
//     Σ wᵢ conj(Kᵢ) (Yᵢ - Kᵢ X₀) / (Σ wᵢ |Kᵢ|² + λ)
//
// which minimises Σ wᵢ |Kᵢ X - Yᵢ|² + λ |X - X₀|². X₀ is a latent frame if one is given, and otherwise the input Y₀,
// so that frequencies which the kernels suppress stay unchanged.
#pragma once

#include "kernels/spectra/path_spectrum.h"

constexpr float kBandCentre = 0.12f;  // cycles per pixel
constexpr float kNoisePower = 1e-3f;  // in a bin, so that empty tiles count as agreeing
constexpr int kMaxKernelSets = 4;
// Tiles are solved in columns of this many, so that the rows which one shares with the next are still in the cache.
constexpr int kTilesAcross = 8;
constexpr float kLargestRealignment = 1.5f;  // pixels

// The parameters of one output.
struct OutputSpec {
  int channel;
  float lambda;
  bool single_frame;  // without the neighbours
  int kernel_set;
};

class TileSolver {
 public:
  TileSolver(int frames, float tolerance) : frames_(frames), tolerance_(tolerance) {
    // Misalignment shows in the middle frequencies: the lowest always agree, and the highest hold only noise.
    for (int bin = 0; bin < kBins; bin++) {
      const float fx = tile_frequency_x(bin / kHalfTile), fy = tile_frequency_y(bin % kHalfTile);
      const float squared = (fx * fx + fy * fy) / (kBandCentre * kBandCentre);
      band_[bin] = squared / (1 + squared * squared);
      aligning_band_[bin] = squared / (1 + 0.3f * squared * squared * squared);
    }
  }

  template <const Band& kBand>
  void set_kernel(int frame, const Path& path) {
    path_spectrum<kBand>(kernels_[frame], path);
  }

  void set_picture(int frame, const Plane& picture, int left, int top) {
    windowed_spectrum(pictures_[frame], picture, left, top, tile_tables().window);
  }

  void set_latent(const Plane& latent, int left, int top) {
    windowed_spectrum(latent_, latent, left, top, tile_tables().window);
    start_ = &latent_;
  }

  // From the cross-blur residual K₀ Yᵢ - Kᵢ Y₀, which is 0 if the flow and both kernels are right.
  float confidence(int frame) const {
    Vec mismatch{}, energy{};
    kLowBand.each([&](int bin) {
      const ComplexVec k0 = load_bins(kernels_[0], bin), y0 = load_bins(pictures_[0], bin);
      const ComplexVec ki = load_bins(kernels_[frame], bin), yi = load_bins(pictures_[frame], bin);
      const Vec band = load(band_ + bin);
      mismatch += band * power(k0 * yi - ki * y0) * reciprocal(power(k0) + power(ki) + 0.02f);
      energy += band * (power(y0) + power(yi) + kNoisePower);
    });
    const float error = sum(mismatch) / (sum(energy) * tolerance_);
    return 1 / (1 + error * error);
  }

  // Moves a neighbour by what is left of its misalignment: one Gauss-Newton step on the cross-blur residual.
  void realign(int frame) {
    Vec xx{}, xy{}, yy{}, along_x{}, along_y{}, mismatch{};
    kLowBand.each([&](int bin) {
      const ComplexVec k0 = load_bins(kernels_[0], bin), ki = load_bins(kernels_[frame], bin);
      const ComplexVec seen = k0 * load_bins(pictures_[frame], bin), expected = ki * load_bins(pictures_[0], bin);
      const Vec weight = load(aligning_band_ + bin) * reciprocal(power(k0) + power(ki) + 0.02f);
      const Vec fx = splat(2 * kPi * tile_frequency_x(bin / kHalfTile)), fy = 2 * kPi * load(tile_tables().frequency_y + bin % kHalfTile);
      const Vec curvature = weight * 0.5f * (power(seen) + power(expected)), slope = weight * (expected * conjugate(seen)).im;
      xx += curvature * fx * fx, xy += curvature * fx * fy, yy += curvature * fy * fy;
      along_x += slope * fx, along_y += slope * fy;
      mismatch += weight * power(seen - expected);
    });
    const float damping = 0.03f * sum(mismatch) + 1e-4f;
    const float a = sum(xx) + damping, b = sum(xy), c = sum(yy) + damping, x = sum(along_x), y = sum(along_y);
    const auto step = [&](float numerator) { return clamp(numerator / (b * b - a * c), -kLargestRealignment, kLargestRealignment); };
    shift_spectrum(pictures_[frame], {step(c * x - b * y), step(a * y - b * x)});
  }

  void weigh(float* weights, const Planes& priors, int tile) const {
    for (int i = 0; i < frames_; i++) weights[i] = priors[i].data[tile];
    if (tolerance_ == 0) return;
    float best = 0;
    for (int i = 1; i < frames_; i++) best = std::max(best, weights[i] *= confidence(i));
    // The reference frame's weight falls to half where no neighbour is consistent with its kernel.
    weights[0] *= std::min(1.0f, 0.5f + 2 * best);
  }

  void merge(const float* weights, Band band) {
    band.each([&](int bin) {
      ComplexVec numerator{};
      Vec kernel_power{};
      for (int i = 0; i < frames_; i++) {
        const ComplexVec kernel = load_bins(kernels_[i], bin), weighted = conjugate(kernel) * splat(weights[i]);
        numerator = numerator + weighted * load_bins(pictures_[i], bin);
        kernel_power += weights[i] * power(kernel);
      }
      store_bins(residual_, bin, numerator - load_bins(*start_, bin) * kernel_power);
      store(kernel_power_ + bin, kernel_power);
    });
  }

  const Tile& change(const OutputSpec& spec, float gain) {
    for (int bin = 0; bin < kBins; bin += kLanes) {
      ComplexVec residual;
      Vec kernel_power;
      if (spec.single_frame) {
        const ComplexVec kernel = load_bins(kernels_[0], bin), y0 = load_bins(pictures_[0], bin);
        kernel_power = power(kernel);
        residual = conjugate(kernel) * y0 - load_bins(*start_, bin) * kernel_power;
      } else {
        kernel_power = load(kernel_power_ + bin);
        residual = load_bins(residual_, bin);
      }
      store_bins(change_, bin, residual * (gain * reciprocal(kernel_power + spec.lambda)));
    }
    inverse_tile_fft(tile_, change_);
    return tile_;
  }

 private:
  const int frames_;
  const float tolerance_;
  Spectrum kernels_[kMaxFrames], pictures_[kMaxFrames], latent_, residual_, change_;
  const Spectrum* start_ = pictures_;
  Tile tile_;
  alignas(64) float kernel_power_[kBins], band_[kBins], aligning_band_[kBins];
};

inline std::vector<OutputSpec> read_specs(Span<float> numbers, std::size_t results, int channels, int kernel_sets) {
  require(numbers.size == 4 * results, "each result needs a channel, a lambda, a flag and a set of kernels");
  std::vector<OutputSpec> specs;
  for (const float* at = numbers.data; specs.size() < results; at += 4) {
    require(at[0] >= 0 && at[0] < channels && at[1] > 0, "an output needs a channel that exists and a positive lambda");
    require(at[3] >= 0 && at[3] < kernel_sets, "an output needs a set of kernels that exists");
    specs.push_back({static_cast<int>(at[0]), at[1], at[2] != 0, static_cast<int>(at[3])});
  }
  return specs;
}

// `pictures` holds every frame of channel 0, then of channel 1, and so on; confidence is judged on channel 0.
// `latents` holds one for each channel, or none.
// `priors` holds a weight for each frame and tile. With a `tolerance` of 0 these are used as they are.
// `paths` holds one or more sets of kernels, each with a path for each tile and frame. A further set takes the place of
// the first in the low band only.
// `used` is empty, or gets each frame's weights under the first set.
inline void solve_tiles(Out<Planes> changes, Out<Planes> used, const Planes& pictures, const Planes& latents,
                        const Planes& priors, Span<float> paths, Span<float> spec_numbers, float tolerance) {
  const int frames = static_cast<int>(priors.size());
  require(frames >= 1 && frames <= kMaxFrames, "there must be 1 to 7 frames");
  require(!pictures.empty() && pictures.size() % frames == 0, "each channel needs every frame");
  require_same_size(pictures[0], pictures);
  require_same_size(pictures[0], changes);
  const Plane grid{nullptr, tile_count(pictures[0].width), tile_count(pictures[0].height)};
  require_same_size(grid, priors), require_same_size(grid, used);
  require(used.empty() || used.size() == priors.size(), "there must be room for every frame's weights, or for none");
  const std::size_t paths_in_set = static_cast<std::size_t>(grid.size()) * frames, sets = paths.size / (paths_in_set * 2 * kPathKnots);
  require(sets >= 1 && sets <= kMaxKernelSets && paths.size == sets * paths_in_set * 2 * kPathKnots, "each tile needs a path for each frame");
  const int channels = static_cast<int>(pictures.size()) / frames, kernel_sets = static_cast<int>(sets);
  require(latents.empty() || latents.size() * frames == pictures.size(), "there must be a latent frame for each channel, or none");
  require_same_size(pictures[0], latents);
  const std::vector<OutputSpec> specs = read_specs(spec_numbers, changes.size(), channels, kernel_sets);

  for (const Plane& change : changes) std::fill_n(change.data, change.size(), 0.0f);
  for (const Plane& weight : used) std::fill_n(weight.data, weight.size(), 0.0f);
  const auto solver = std::make_unique<TileSolver>(frames, tolerance);
  const auto solve = [&](int tile) {
    const int left = (tile % grid.width - 1) * kHalfTile, top = (tile / grid.width - 1) * kHalfTile;
    const auto path_of = [&](int set, int frame) { return path_at(paths, set * paths_in_set + static_cast<std::size_t>(tile) * frames + frame); };
    // The change fades to 0 as the path shortens from 1 pixel to ½.
    const float gain = clamp(2 * path_of(0, 0).length() - 1, 0, 1);
    if (gain == 0) return;

    float weights[kMaxKernelSets][kMaxFrames];
    for (int channel = 0; channel < channels; channel++) {
      for (int i = 0; i < frames; i++) solver->set_picture(i, pictures[channel * frames + i], left, top);
      if (!latents.empty()) solver->set_latent(latents[channel], left, top);
      for (int set = 0; set < kernel_sets; set++) {
        for (int i = 0; i < frames && (channel == 0 || kernel_sets > 1); i++) {
          if (set == 0) solver->set_kernel<kWholeBand>(i, path_of(set, i));
          else solver->set_kernel<kLowBand>(i, path_of(set, i));
        }
        for (int i = 1; i < frames && channel == 0 && set == 0 && tolerance > 0; i++) solver->realign(i);
        if (channel == 0) solver->weigh(weights[set], priors, tile);
        solver->merge(weights[set], set == 0 ? kWholeBand : kLowBand);
        for (std::size_t i = 0; i < specs.size(); i++) {
          if (specs[i].channel == channel && specs[i].kernel_set == set) add_windowed(changes[i], left, top, solver->change(specs[i], gain));
        }
      }
    }
    for (std::size_t i = 0; i < used.size(); i++) used[i].data[tile] = weights[0][i];
  };
  for (int first = 0; first < grid.width; first += kTilesAcross) {
    for (int row = 0; row < grid.height; row++) {
      for (int column = first; column < std::min(grid.width, first + kTilesAcross); column++) solve(row * grid.width + column);
    }
  }
}

inline void register_tile_solve(Registry& registry) { registry.add("solveTiles", solve_tiles); }
