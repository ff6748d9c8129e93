// Each tile's blur kernel, in the frame and in its neighbours. The motion gives a more detailed path than the blur
// field, but a wrong one after stabilisation, a dropped frame or failed flow. It is therefore weighted by how well the
// two agree.
import { mapPlane, scale as scaled } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane } from "../../imaging/core/plane.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { poolSize } from "../../imaging/operators/resample.js";
import { PATH_KNOTS } from "../../imaging/solvers/tile-solve.js";
import type { Neighbour, SourceFrame } from "../motion/neighbourhood.js";
import { type ReadPaths, readPaths } from "./field-paths.js";
import { pathWeights, tileDisplacements, tracePaths } from "./paths.js";
import type { Exposure } from "./shutter.js";

/** The planes have a value for each tile of the centre frame. Lengths are in its pixels. */
export interface TileKernels {
  /** For each tile, each frame's path. */
  readonly paths: Float32Array;
  /** From one end of the path to the other. */
  readonly streaks: Flow;
  /** From 0 to 1: how far the motion and the picture agree. */
  readonly agreement: Plane;
  /** The blur field's confidence. */
  readonly confidence: Plane;
}

/** A frame, and the flows to its neighbours. */
export interface KernelScene {
  readonly frame: SourceFrame;
  readonly neighbours: readonly Neighbour[];
  /** The frame at the size of the neighbours' tracks, which is `scale` times smaller. */
  readonly picture: Plane;
  readonly scale: number;
  /** Whether the tracks were measured between restored frames. */
  readonly isSharpened?: boolean;
}

/** Where a path's last point starts among its values. */
const LAST = 2 * (PATH_KNOTS - 1);
/** Agreement is 0.5 when two streaks differ by this many pixels plus this share of the length. */
const TOLERANCE = { pixels: 3, share: 0.4 };
/** The motion's weight in the streak, where the two agree. */
const MOTION_WEIGHT = 0.5;
/** The mean of t² over the exposure. A path's centroid lies this share of its bend from its middle. */
const CENTROID = 1 / 12;

/** How the motion's paths and those that were read are mixed, in one frame. */
interface Mix {
  /** The highest agreement. */
  readonly trust: number;
  /** If not, the agreement is always the highest, and the motion has that whole weight. */
  readonly isChecked: boolean;
  /** The share of the bend by which each path is shifted. */
  readonly centring: number;
}

/** Mixes what was `read` into the motion's `paths`, in place. Each tile's path lies `stride` after the one before. */
function mixPaths(
  paths: Float32Array,
  stride: number,
  { streak, bend }: ReadPaths,
  centreBend: Flow,
  { trust, isChecked, centring }: Mix,
): Pick<TileKernels, "streaks" | "agreement"> {
  const streaks = { u: createPlane(streak.u), v: createPlane(streak.u) };
  const agreements = createPlane(streak.u);
  for (let tile = 0, at = 0; tile < agreements.data.length; tile++, at += stride) {
    const seenU = paths[at + LAST] - paths[at];
    const seenV = paths[at + LAST + 1] - paths[at + 1];
    const way = streak.u.data[tile] * seenU + streak.v.data[tile] * seenV < 0 ? -1 : 1;
    const readU = way * streak.u.data[tile];
    const readV = way * streak.v.data[tile];

    const tolerance = TOLERANCE.pixels + TOLERANCE.share * Math.sqrt(readU * readU + readV * readV);
    const gap = ((readU - seenU) ** 2 + (readV - seenV) ** 2) / tolerance ** 2;
    const agreement = isChecked ? trust / (1 + gap * gap) : trust;
    const share = isChecked ? MOTION_WEIGHT * agreement : agreement;
    const u = readU + share * (seenU - readU);
    const v = readV + share * (seenV - readV);

    const bendU = bend.u.data[tile];
    const bendV = bend.v.data[tile];
    const startU = centring * (centreBend.u.data[tile] - bendU);
    const startV = centring * (centreBend.v.data[tile] - bendV);
    for (let knot = 0, i = at; knot < PATH_KNOTS; knot++, i += 2) {
      const t = knot / (PATH_KNOTS - 1) - 0.5;
      paths[i] = t * u + agreement * (paths[i] - t * seenU) + (1 - agreement) * (startU + t * t * bendU);
      paths[i + 1] = t * v + agreement * (paths[i + 1] - t * seenV) + (1 - agreement) * (startV + t * t * bendV);
    }
    streaks.u.data[tile] = u;
    streaks.v.data[tile] = v;
    agreements.data[tile] = agreement;
  }
  return { streaks, agreement: agreements };
}

/** For tiles that are `step` apart: in the frame, and in its first `count` - 1 neighbours. */
export function findKernels(scene: KernelScene, step: number, count: number, exposure: Exposure): TileKernels {
  const { neighbours, picture, scale, isSharpened } = scene;
  const { shutter, hidden, shortest, isShutterGiven } = exposure;
  const grid = poolSize(picture, step / scale);
  const shifts = tileDisplacements(picture, neighbours, step / scale).map(({ u, v }) => ({
    u: scaled(u, scale),
    v: scaled(v, scale),
  }));
  const frames = [
    { frame: scene.frame, offset: 0, time: 0 },
    ...neighbours.map(({ frame, offset, time }, i) => ({ frame, offset, time, shift: shifts[i] })),
  ];
  const read = readPaths(frames, grid, step, shortest);
  const hasMotion = neighbours.length > 0 && shutter > 0;
  const times = neighbours.map(({ time }) => time);
  const stride = count * 2 * PATH_KNOTS;
  const paths = hasMotion
    ? tracePaths(shifts, pathWeights(times, shutter, count, isSharpened ? 0 : shutter), 1)
    : new Float32Array(grid.width * grid.height * stride);
  const trust = hasMotion ? 1 - hidden : 0;
  // Aligning blurred frames matches their paths' centroids, but the result should show the middle of the exposure.
  const centring = isSharpened ? 0 : CENTROID;
  const [centre] = frames.slice(0, count).map(({ frame }, i) => {
    const isRead = frame.blur !== undefined;
    const mix = { trust: isRead ? trust : 1, isChecked: isRead && !isShutterGiven, centring };
    return mixPaths(paths.subarray(i * 2 * PATH_KNOTS), stride, read[i], read[0].bend, mix);
  });
  return { paths, ...centre, confidence: read[0].confidence };
}

/** The mean, along one axis, of the path that starts at the first of the `paths`. */
function centroidOf(paths: Float32Array, axis: number): number {
  let total = -(paths[axis] + paths[LAST + axis]) / 2;
  for (let knot = 0; knot < PATH_KNOTS; knot++) total += paths[2 * knot + axis];
  return total / (PATH_KNOTS - 1);
}

/** Of each tile's path in the centre frame. */
export function centroidsOf({ paths, agreement }: TileKernels): Flow {
  const perTile = paths.length / agreement.data.length;
  const [u, v] = [0, 1].map((axis) => mapPlane(agreement, (tile) => centroidOf(paths.subarray(tile * perTile), axis)));
  return { u, v };
}
