// What the fusion network is told besides the pictures, in small planes.
import {
  add,
  combine,
  divide,
  magnitude,
  multiply,
  ramp,
  reciprocal,
  scale,
  squareRoot,
  subtract,
} from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { boxMean } from "../../imaging/operators/filters.js";
import { rescale, shrink, shrunkSize, unpool } from "../../imaging/operators/resample.js";
import { TILE_STEP } from "../../imaging/solvers/tile-solve.js";
import type { Sides } from "../kernels/sides.js";
import type { FrameProblem } from "../solve/problem.js";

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

/**
 * Nine planes: the blur's length, mapped to the range 0 to 1; that times the cosine and the sine of twice its angle; the
 * confidence in it; its agreement with the motion; whether the tile is split; how much the solve trusted the neighbours;
 * each pixel's lead; and whether the nearest frames show it.
 */
export function describeContext(
  { own, scene, kernels }: FrameProblem,
  sides: Sides,
  weights: readonly Plane[],
): Plane[] {
  return recycling(() => {
    const { u, v } = kernels.streaks;
    const length = magnitude(u, v);
    const squeezed = divide(length, length, REFERENCE_BLUR);
    const perArea = divide(squeezed, multiply(length, length), 1e-3);
    const support = weights.slice(1).reduce((sum, weight) => add(sum, weight, sum), createPlane(u));
    const byTile = [
      squeezed,
      multiply(subtract(multiply(u, u), multiply(v, v)), perArea),
      multiply(scale(multiply(u, v), 2), perArea),
      kernels.confidence,
      kernels.agreement,
      sides.isSplit,
      divide(support, support, 2),
    ];
    const nearest = scene.neighbours.filter(({ offset }) => Math.abs(offset) === 1);
    const seen = nearest.reduce(
      (sum, { track }) => combine(sum, 1, track.visible, 0.5, sum),
      createPlane(scene.picture),
    );
    return [
      ...byTile.map((plane) => unpool(plane, shrunkSize(own.fine, CONTEXT_SCALE), TILE_STEP / CONTEXT_SCALE)),
      ...[sides.lead, seen].map((plane) => rescale(plane, own.fine, CONTEXT_SCALE)),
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
