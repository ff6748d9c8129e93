// The path that each part of the picture took while the shutter was open: its blur kernel.
//
// Flow between blurred frames leads from the centroid of one exposure to the centroid of the next. The path is the
// smoothest curve whose mean over each exposure hits that exposure's centroid.
import { combine, divide, multiply, scale } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { edgeStrength } from "../../imaging/operators/filters.js";
import { pool } from "../../imaging/operators/resample.js";
import { solveLinear } from "../../imaging/solvers/linear-system.js";
import { PATH_KNOTS } from "../../imaging/solvers/tile-solve.js";
import type { Neighbour } from "../motion/neighbourhood.js";

/** For one frame and each knot of its path, the weight of each neighbour's displacement. See `pathWeights`. */
export type PathModel = (neighbours: readonly Neighbour[], shutter: number, averaged: number) => Float32Array;

/** The exponent of the kriging covariance. 3 would give a cubic spline; hand shake is slightly smoother. */
const SMOOTHNESS = 3.5;
const FAINT_EDGE = 0.01;
/** The times at which an exposure is sampled for its mean. */
const MOMENTS = [-3 / 8, -1 / 8, 1 / 8, 3 / 8];

/**
 * Gives, for any time, the weight of each exposure's centroid in the position at that time. This is kriging with a
 * linear drift, so steady motion is reproduced exactly.
 */
function interpolator(times: readonly number[], shutter: number): (time: number) => number[] {
  const overExposure = (middle: number, value: (time: number) => number): number =>
    MOMENTS.reduce((sum, moment) => sum + value(middle + moment * shutter), 0) / MOMENTS.length;
  const covariance = (middle: number, time: number): number =>
    overExposure(middle, (t) => Math.abs(t - time) ** SMOOTHNESS);
  const system = [
    ...times.map((a) => [...times.map((b) => overExposure(a, (t) => covariance(b, t))), 1, a]),
    [...times.map(() => 1), 0, 0],
    [...times, 0, 0],
  ];
  return (time) =>
    solveLinear(
      system.map((row) => [...row]),
      [...times.map((middle) => covariance(middle, time)), 1, time],
    )!;
}

/**
 * The weight of each neighbour's displacement, for each knot of each path. Paths are made for the first `frames` of the
 * centre and its neighbours.
 *
 * Aligning blurred frames matches their paths' centroids, but the result should show the middle of the centre's
 * exposure. So each path is centred, and then all are shifted by the same amount. `averaged` is the time over which
 * each picture is a mean. It is 0 if the flow was measured between latent frames.
 */
export function pathWeights(
  neighbourTimes: readonly number[],
  shutter: number,
  frames: number,
  averaged = shutter,
): Float32Array {
  const times = [0, ...neighbourTimes];
  const weightsAt = interpolator(times, averaged);
  const middle = weightsAt(0);
  const weights = times.slice(0, frames).flatMap((time, frame) =>
    Array.from({ length: PATH_KNOTS }, (_, knot) => {
      const position = weightsAt(time + shutter * (knot / (PATH_KNOTS - 1) - 0.5));
      return neighbourTimes.map((_, i) => position[i + 1] - Number(frame === i + 1) - middle[i + 1]);
    }).flat(),
  );
  return Float32Array.from(weights);
}

/** How much each pixel counts towards its tile's motion. Only edges show blur. */
export function edgeWeight(picture: Plane): Plane {
  return scale(edgeStrength(picture), 1, FAINT_EDGE);
}

/** Each flow's mean in each tile, under `weight`. */
export function weightedMeans(flows: readonly Flow[], weight: Plane, step: number): Flow[] {
  return recycling(() => {
    const total = pool(weight, step);
    const average = (part: Plane): Plane => recycling(() => divide(pool(multiply(part, weight), step), total, 0));
    return flows.map(({ u, v }) => ({ u: average(u), v: average(v) }));
  });
}

/** Each tile's displacement in each neighbour. */
export function tileDisplacements(
  picture: Plane,
  neighbours: readonly Pick<Neighbour, "track">[],
  step: number,
): Flow[] {
  const tracks = neighbours.map(({ track }) => track);
  return recycling(() => weightedMeans(tracks, edgeWeight(picture), step));
}

/** For each tile, each frame's path, with displacements multiplied by `gain`. */
export function tracePaths(displacements: readonly Flow[], weights: Float32Array, gain: number): Float32Array {
  const tiles = displacements[0].u.data.length;
  const points = weights.length / displacements.length;
  const paths = new Float32Array(tiles * points * 2);
  displacements.forEach(({ u, v }, neighbour) => {
    for (let tile = 0, at = 0; tile < tiles; tile++) {
      const x = gain * u.data[tile],
        y = gain * v.data[tile];
      for (let i = neighbour; i < weights.length; i += displacements.length) {
        paths[at++] += weights[i] * x;
        paths[at++] += weights[i] * y;
      }
    }
  });
  return paths;
}

/** Each point's displacement from the shutter's opening to its closing, given the flow to each neighbour. */
export function streaks(flows: readonly Flow[], weights: Float32Array, gain: number): Flow {
  const span = (part: "u" | "v"): Plane =>
    flows.reduce((sum, flow, i) => {
      const weight = weights[(PATH_KNOTS - 1) * flows.length + i] - weights[i];
      return combine(sum, 1, flow[part], gain * weight, sum);
    }, createPlane(flows[0].u));
  return { u: span("u"), v: span("v") };
}
