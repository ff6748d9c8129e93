// The image pyramid for kernel estimation. Each level is √2 smaller than the last, and is cropped to the window with
// the most edges, so that the work does not grow with the photo.
import { multiply, ramp, scale } from "../../imaging/core/arithmetic.js";
import { quantile } from "../../imaging/core/metrics.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { cutRegion } from "../../imaging/core/regions.js";
import { clamp } from "../../imaging/core/tiling.js";
import { boxMean, edgeStrength, gradient } from "../../imaging/operators/filters.js";
import { halve, resize, shrink } from "../../imaging/operators/resample.js";

const SEARCH_SHRINK = 4;
const MAX_GAIN = 8;
const STRONG_EDGE = 0.07;
const SHORTEST_SIDE = 40;
const HIGHEST_LEVEL = 9;

export interface Pyramid {
  /** The number of the smallest level. Level 0 has the photo's own scale. */
  readonly top: number;
  level(number: number): Plane;
}

export type Windows = (level: number) => Plane;

/** The middle of the window with the most edges in its weaker direction, as fractions of the sides. */
function richestSpot(photo: Plane, window: number): { x: number; y: number } {
  return recycling(() => {
    const [across, down] = gradient(shrink(photo, SEARCH_SHRINK)).map((derivative) => {
      const edges = ramp(multiply(derivative, derivative), 0, 0.05 ** 2);
      return boxMean(shrink(edges, SEARCH_SHRINK), Math.round((0.4 * window) / SEARCH_SHRINK ** 2));
    });
    const richness = multiply(across, down);
    const best = richness.data.reduce((most, value, i, all) => (value > all[most] ? i : most), 0);
    const { width, height } = richness;
    return { x: ((best % width) + 0.5) / width, y: (Math.floor(best / width) + 0.5) / height };
  });
}

/**
 * Scales the plane so that its strong edges have a fixed gradient whatever the exposure. The priors' thresholds assume
 * it.
 */
export function withStandardContrast(plane: Plane): Plane {
  return scale(plane, Math.min(MAX_GAIN, STRONG_EDGE / (quantile(edgeStrength(plane), 0.98) + 1e-6)));
}

/** The window of each level, with the photo's own contrast. */
export function windowsOf(photo: Plane, window: number): Windows {
  const { width, height } = photo;
  const spot = richestSpot(photo, window);
  return (level) =>
    recycling(() => {
      const factor = Math.SQRT2 ** level;
      const [w, h] = [width, height].map((side) => Math.min(side, Math.round(window * factor)));
      const left = clamp(Math.round(spot.x * width - w / 2), 0, width - w);
      let plane = cutRegion(photo, {
        left,
        top: clamp(Math.round(spot.y * height - h / 2), 0, height - h),
        width: w,
        height: h,
      });
      for (let halvings = level >> 1; halvings > 0; halvings--) plane = halve(plane);
      const size = { width: Math.round(plane.width / Math.SQRT2), height: Math.round(plane.height / Math.SQRT2) };
      return level % 2 ? resize(plane, size) : plane;
    });
}

export function pyramidOf(photo: Plane, window: number): Pyramid {
  const top = clamp(Math.floor(2 * Math.log2(Math.min(photo.width, photo.height) / SHORTEST_SIDE)), 0, HIGHEST_LEVEL);
  const windows = windowsOf(photo, window);
  return { top, level: (number) => recycling(() => withStandardContrast(windows(number))) };
}
