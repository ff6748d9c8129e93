// The small planes that every fusion network is given besides the pictures.
import {
  add,
  divide,
  magnitude,
  multiply,
  ramp,
  reciprocal,
  scale,
  squareRoot,
  subtract,
} from "../../core/arithmetic.js";
import { type Plane, recycling } from "../../core/plane.js";
import type { Flow } from "../../motion/warp.js";
import { boxMean } from "../../operators/filters.js";
import { shrink } from "../../operators/resample.js";

/** The planes are this many times smaller than the frame. */
export const CONTEXT_SCALE = 4;

/** The blur length, in pixels, that is encoded as 0.5. */
const REFERENCE_BLUR = 10;
/** The share of luma's own variance that counts as contrast, and the variance of a blank picture. */
const LUMA_SHARE = 0.04;
const LEAST_VARIANCE = (0.7 / 255) ** 2;
/** The contrast that is encoded as 0.5. */
const REFERENCE_CONTRAST = 0.015;
/** Luma counts as clipped as it rises from the first value to the second. */
const CLIPPED = [0.95, 0.99] as const;

/** Maps a blur's length to the range 0 to 1. */
export function encodeLength(length: Plane): Plane {
  return divide(length, length, REFERENCE_BLUR);
}

/** The encoded length, and that times the cosine and the sine of twice the angle. */
export function describeStreaks({ u, v }: Flow): Plane[] {
  return recycling(() => {
    const length = magnitude(u, v);
    const encoded = encodeLength(length);
    const perArea = divide(encoded, multiply(length, length), 1e-3);
    return [
      encoded,
      multiply(subtract(multiply(u, u), multiply(v, v)), perArea),
      multiply(scale(multiply(u, v), 2), perArea),
    ];
  });
}

/** The network's inputs are centred and scaled by these, so that it learns each pattern once for every contrast. */
export interface LocalLevels {
  readonly mean: Plane;
  /** One over the local contrast. */
  readonly gain: Plane;
  /** Three more planes of context: the mean, the contrast, and the share of the pixels that are clipped. */
  readonly context: readonly Plane[];
}

/** The contrast is mostly that of the `change` that a solve proposes. */
export function localLevels(luma: Plane, change: Plane): LocalLevels {
  return recycling(() => {
    const local = (plane: Plane): Plane => boxMean(boxMean(shrink(plane, CONTEXT_SCALE), 1), 2);
    const mean = local(luma);
    const powerOf = (plane: Plane): Plane => recycling(() => local(multiply(plane, plane)));
    const variance = subtract(powerOf(luma), multiply(mean, mean));
    const contrast = squareRoot(add(powerOf(change), scale(variance, LUMA_SHARE, LEAST_VARIANCE)));
    const clipped = shrink(ramp(luma, ...CLIPPED), CONTEXT_SCALE);
    return {
      mean,
      gain: reciprocal(contrast),
      context: [mean, divide(contrast, contrast, REFERENCE_CONTRAST), clipped],
    };
  });
}
