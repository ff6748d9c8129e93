// What the fusion network is told about a frame of video besides the pictures, in small planes.
import { add, combine, divide } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { CONTEXT_SCALE, describeStreaks } from "../../imaging/nn/fusion/context.js";
import { rescale, shrunkSize, unpool } from "../../imaging/operators/resample.js";
import { TILE_STEP } from "../../imaging/solvers/tile-solve.js";
import type { Sides } from "../kernels/sides.js";
import type { FrameProblem } from "../solve/problem.js";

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
    const support = weights.slice(1).reduce((sum, weight) => add(sum, weight, sum), createPlane(kernels.confidence));
    const byTile = [
      ...describeStreaks(kernels.streaks),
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
