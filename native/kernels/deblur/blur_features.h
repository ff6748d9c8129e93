// The input features of the blur estimation network, for one patch. A straight streak scales a spectrum by a function of the frequency along the
// streak alone, so for each of 16 directions the log power is averaged across that direction, into a profile along it.
// The same patch in other frames shows the same scene under other blurs, so differences between frames cancel the scene.
#pragma once

#include "kernels/simd/elementary.h"
#include "kernels/spectra/tile_spectra.h"

// A patch is four half-overlapping tiles: 96 pixels wide.
constexpr int kDirections = 16, kProfileCells = 64, kBinFeatures = 8, kPatchFeatures = 16;
constexpr int kDirectionFeatures = kProfileCells * kBinFeatures + kPatchFeatures;

// For each direction, the bins that fall into each cell of its profiles.
struct ProfileTables {
  std::vector<std::uint16_t> bins[kDirections][kProfileCells];
  float whitening[kBins];  // flattens the log spectrum of a natural image when added to it
  float is_high[kBins];    // 1 at the high frequencies, where noise dominates

  // There are three profiles: near the direction's own axis, where a long streak's ripples line up, and further out.
  // Frequencies are in cycles per tile.
  static int cell_of(float along, float across) {
    const int step = static_cast<int>(along);
    if (across >= 10) return 48 + step / 2;
    return (across >= 4 ? 24 : 0) + (step < 16 ? step : 8 + step / 2);
  }
};

inline const ProfileTables& profile_tables() {
  static const ProfileTables tables = [] {
    ProfileTables made;
    for (int bin = 0; bin < kBins; bin++) {
      const double fx = kTile * tile_frequency_x(bin / kHalfTile), fy = kTile * tile_frequency_y(bin % kHalfTile);
      const double squared = fx * fx + fy * fy;
      made.whitening[bin] = static_cast<float>(std::log((squared + 2) / 64));
      made.is_high[bin] = squared > 26 * 26;
      if (squared > 31 * 31 || squared < 1) continue;
      for (int direction = 0; direction < kDirections; direction++) {
        const double angle = direction * 3.14159265358979323846 / kDirections;
        // The small offsets keep bins that lie on a cell's border from falling to either side by rounding.
        const double along = std::abs(fx * std::cos(angle) + fy * std::sin(angle)) + 0.26;
        const double across = std::abs(fy * std::cos(angle) - fx * std::sin(angle)) + 0.01;
        made.bins[direction][ProfileTables::cell_of(along, across)].push_back(static_cast<std::uint16_t>(bin));
      }
    }
    return made;
  }();
  return tables;
}

class PatchDescriber {
 public:
  // `corners` holds the patch's (left, top) in each picture.
  void describe(float* out, const Planes& pictures, const float* corners) {
    const int frames = static_cast<int>(pictures.size());
    for (int i = 0; i < frames; i++) {
      const auto whole = [](float value) { return static_cast<int>(clamp(value, -1e6f, 1e6f)); };
      measure_power(logs_[i], pictures[i], whole(corners[2 * i]), whole(corners[2 * i + 1]));
    }
    const float noise = noise_level();
    describe_bins(frames, noise);
    for (int direction = 0; direction < kDirections; direction++, out += kDirectionFeatures) {
      for (int cell = 0; cell < kProfileCells; cell++) average(out + cell * kBinFeatures, profile_tables().bins[direction][cell]);
      // Scenes and codecs treat the axes differently from the diagonals.
      const float angle = direction * kPi / kDirections;
      const float general[kPatchFeatures] = {std::cos(2 * angle), std::cos(4 * angle), (noise + 4) / 2, frames == 1 ? 2.0f : 0, (frames - 3) / 2.0f};
      std::copy_n(general, kPatchFeatures, out + kProfileCells * kBinFeatures);
    }
  }

 private:
  // A little more than the power of rounding to 8 bits.
  static constexpr float kPowerFloor = 2e-3f;
  using Bins = float[kBins];

  void measure_power(Bins& logs, const Plane& picture, int left, int top) {
    std::fill_n(logs, kBins, 0.0f);
    for (int tile = 0; tile < 4; tile++) {
      windowed_spectrum(spectrum_, picture, left + tile % 2 * kHalfTile, top + tile / 2 * kHalfTile, tile_tables().hann);
      for (int bin = 0; bin < kBins; bin += kLanes) store(logs + bin, load(logs + bin) + power(load_bins(spectrum_, bin)));
    }
    for (int bin = 0; bin < kBins; bin += kLanes) store(logs + bin, logarithm(0.25f * load(logs + bin) + kPowerFloor));
  }

  float noise_level() const {
    Vec total{}, count{};
    for (int bin = 0; bin < kBins; bin += kLanes) {
      const Vec is_high = load(profile_tables().is_high + bin);
      total += is_high * load(logs_[0] + bin);
      count += is_high;
    }
    return sum(total) / sum(count);
  }

  void describe_bins(int frames, float noise) {
    for (int bin = 0; bin < kBins; bin += kLanes) {
      const Vec own = load(logs_[0] + bin);
      Vec total = frames > 1 ? Vec{} : own, most = frames > 1 ? load(logs_[1] + bin) : own;
      for (int i = 1; i < frames; i++) {
        total += load(logs_[i] + bin);
        most = max(most, load(logs_[i] + bin));
      }
      const Vec gap = own - total / static_cast<float>(std::max(1, frames - 1));
      const Vec signal = clamp((max(own, most) - noise) / 4, 0, 1);
      const Vec level = (own + load(profile_tables().whitening + bin) + 2) / 2;
      // Means of the squares stress the strongest bins, and show whether a gap holds all across the direction.
      const Vec above = max(own - noise, Vec{}) / 3;
      const Vec features[kBinFeatures] = {level, gap, own - most + 0.5f, 2 * signal - 1, signal * gap, signal * level, 0.3f * min(gap * gap, splat(16)), 0.5f * above * above};
      for (int lane = 0; lane < kLanes; lane++) {
        for (int i = 0; i < kBinFeatures; i++) features_[bin + lane][i] = features[i][lane];
      }
    }
  }

  void average(float* out, const std::vector<std::uint16_t>& bins) const {
    for (int i = 0; i < kBinFeatures; i += kLanes) {
      Vec total{};
      for (const std::uint16_t bin : bins) total += load(features_[bin] + i, kBinFeatures - i);
      store(out + i, total / static_cast<float>(std::max<std::size_t>(bins.size(), 1)), kBinFeatures - i);
    }
  }

  Spectrum spectrum_;
  Bins logs_[kMaxFrames];
  float features_[kBins][kBinFeatures];
};

// `out` is a feature map, with a row for each patch and a pixel for each direction. The first picture is the reference frame.
inline void describe_patches(Out<Plane> out, const Planes& pictures, Span<float> corners) {
  require(!pictures.empty() && pictures.size() <= kMaxFrames, "there must be 1 to 7 pictures");
  require(out.width == kDirections * kDirectionFeatures, "each patch needs a row of features");
  require(corners.size == out.height * pictures.size() * 2, "each patch needs a corner in each picture");
  const auto describer = std::make_unique<PatchDescriber>();
  for (int patch = 0; patch < out.height; patch++) {
    describer->describe(out.row(patch), pictures, corners.data + patch * pictures.size() * 2);
  }
}

inline void register_blur_features(Registry& registry) { registry.add("describePatches", describe_patches); }
