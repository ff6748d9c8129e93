// Scores a burst's frames for sharpness, and registers them to the reference.
import { blend, divide, dot, magnitude, multiply, ramp, scale, subtract } from "../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { lumaOf, type Raster, readColours, readShrunk } from "../../imaging/core/raster.js";
import type { Region } from "../../imaging/core/regions.js";
import { applyCurve } from "../../imaging/core/samples.js";
import {
  cameraMotion,
  coverage,
  enlargedRegion,
  localMotion,
  type Motion,
  readMoved,
  smallFactor,
} from "../../imaging/motion/registration.js";
import { warpAll } from "../../imaging/motion/warp.js";
import { boxMax, boxMean, edgeStrength, gradient, smooth } from "../../imaging/operators/filters.js";
import { type ToneCurve, toneCurve, withTonesOf } from "../../imaging/operators/histogram-matching.js";

const TONE_RADIUS = 3;
/** A difference below this is never taken for movement. */
const GHOST_CONTRAST = 0.03;
/** Gives back the detail that bicubic interpolation loses on average, so that a moved frame competes fairly. */
const UNDO_INTERPOLATION = Float32Array.of(1.17, -0.085);

/** The energy of fine edges against that of coarse ones, so that exposure does not count. Noise is averaged away first. */
export function sharpnessOf(frame: Raster): number {
  return recycling(() => {
    const fine = boxMean(lumaOf(readShrunk(frame, Math.max(1, smallFactor(frame) / 4))), 1);
    const energy = (plane: Plane): number =>
      gradient(plane).reduce((sum, derivative) => sum + dot(derivative, derivative), 1e-9);
    return energy(fine) / energy(boxMean(boxMean(fine, 6), 6));
  });
}

/** 1 where two registered small copies show the same thing. Blur makes them differ too, but only near edges. */
function agreement(reference: readonly Plane[], other: readonly Plane[]): Plane {
  const radius = 2;
  const gap = reference
    .map((plane, i) => boxMean(subtract(plane, other[i]), radius))
    .reduce((a, b) => magnitude(a, b), scale(reference[0], 0));
  const edges = boxMean(edgeStrength(boxMean(lumaOf(reference), 1)), radius + 1);
  const allowed = scale(edges, 2, GHOST_CONTRAST);
  const moving = ramp(divide(scale(gap, 1 / Math.sqrt(reference.length)), allowed, 0), 1, 1.5);
  return scale(boxMean(boxMax(moving, 4), 2), -1, 1);
}

/** Small copies of the reference and of a frame, and the flow between them. */
export interface Comparison extends Motion {
  readonly target: readonly Plane[];
  readonly source: readonly Plane[];
}

export const tonedLike = (source: readonly Plane[], target: readonly Plane[]): Plane =>
  withTonesOf(lumaOf(source), lumaOf(target), TONE_RADIUS);

/**
 * A region of `frame`, registered to the reference and matched to its tones. Where something moved, or the frame does
 * not reach, the reference's own pixels are used.
 */
export function laidOver(reference: Raster, frame: Raster, region: Region, comparison: Comparison): Plane[] {
  return recycling(() => {
    const { target, source, flow, factor } = comparison;
    const moved = warpAll(source, flow);
    const covered = coverage(flow);
    const curvesWhere = (counted: Plane): ToneCurve[] =>
      moved.map((plane, i) => toneCurve(plane, target[i], TONE_RADIUS, counted));
    const trustWith = (curves: ToneCurve[]): Plane =>
      multiply(
        covered,
        agreement(
          target,
          moved.map((plane, i) => applyCurve(plane, curves[i])),
        ),
      );
    // The curves are fitted twice, since moving objects bias the first fit.
    const curves = curvesWhere(trustWith(curvesWhere(covered)));

    const trust = enlargedRegion(trustWith(curves), factor, region);
    const standIn = readColours(reference, region);
    const isWhole = [flow.u, flow.v].every(({ data }) => data.every((step) => Number.isInteger(factor * step)));
    return readMoved(frame, comparison, region)
      .map((plane) => (isWhole ? plane : smooth(plane, UNDO_INTERPOLATION)))
      .map((plane, i) => blend(standIn[i], applyCurve(plane, curves[i], plane), trust, plane));
  });
}

export function alignedFrame(sharpest: Raster, frame: Raster, region: Region): Plane[] {
  return recycling(() => {
    const factor = smallFactor(sharpest);
    const [target, source] = [sharpest, frame].map((raster) => readShrunk(raster, factor));
    const fixed = lumaOf(target);
    const moving = tonedLike(source, target);
    const flow = localMotion(fixed, moving, cameraMotion(fixed, moving));
    return laidOver(sharpest, frame, region, { target, source, flow, factor });
  });
}
