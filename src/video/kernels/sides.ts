// Two more kernels for each tile. Where a tile lies across a motion boundary, they are those of its faster and its slower
// side. Elsewhere they are a longer and a shorter copy of its kernel, in case that has the wrong length.
import { clip, divide, magnitude, multiply, ramp, scale, subtract } from "../../imaging/core/arithmetic.js";
import { smoothStep } from "../../imaging/core/numbers.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { type Flow } from "../../imaging/motion/warp.js";
import { zeroFlow } from "../../imaging/motion/flow.js";
import { pool, unpool } from "../../imaging/operators/resample.js";
import { PATH_KNOTS, TILE_STEP } from "../../imaging/solvers/tile-solve.js";
import type { KernelScene, TileKernels } from "./kernels.js";
import { edgeWeight, pathWeights, streaks, weightedMeans } from "./paths.js";
import type { Exposure } from "./shutter.js";

export interface Sides {
  /** For each tile, what to add to its streak for the faster side and for the slower. */
  readonly offsets: readonly Flow[];
  /** For each tile, from 0 to 1: whether its sides move differently. */
  readonly isSplit: Plane;
  /** At the size of the flow, from -1 to 1: how much faster a pixel is than those around it. */
  readonly lead: Plane;
}

/** The lengths of the two copies, as shares of the kernel's. */
const STRETCHES = [1.25, 0.78];
/** A tile counts as split as its sides' streaks come to differ by these many pixels, plus a share of its own. */
const SPLIT = { from: 1.5, to: 3.5, share: 0.15 };
/** In pixels, added to a streak's length before a lead is divided by it. */
const SHORT_STREAK = 3;

export function noSides({ picture }: KernelScene, { agreement }: TileKernels): Sides {
  return {
    offsets: STRETCHES.map(() => zeroFlow(agreement)),
    isSplit: createPlane(agreement),
    lead: createPlane(picture),
  };
}

/** Splits each tile by the speed of its pixels. */
export function findSides(scene: KernelScene, kernels: TileKernels, { shutter, hidden }: Exposure): Sides {
  const { frame, neighbours, picture } = scene;
  // A stabiliser hides the shutter, but a frame's own fit to parallax still shows it.
  const open = shutter || (frame.blur?.shutter ?? 0);
  if (neighbours.length === 0 || open === 0) return noSides(scene, kernels);
  const step = TILE_STEP / scene.scale;
  return recycling(() => {
    const times = neighbours.map(({ time }) => time);
    const tracks = neighbours.map(({ track }) => track);
    const dense = streaks(tracks, pathWeights(times, open, 1), scene.scale);
    const speed = magnitude(dense.u, dense.v);
    const ahead = subtract(speed, unpool(pool(speed, step), speed, step));
    const weight = edgeWeight(picture);
    const isFaster = ramp(ahead, -0.25, 0.25);
    const [whole, ...sides] = [
      weight,
      ...[isFaster, scale(isFaster, -1, 1)].map((side) => multiply(scale(side, 1, 1e-3), weight)),
    ].map((weights) => weightedMeans([dense], weights, step)[0]);

    const found = noSides(scene, kernels);
    const own = kernels.streaks;
    const trust = shutter > 0 ? 1 - hidden : 0;
    for (let tile = 0; tile < found.isSplit.data.length; tile++) {
      const gap = Math.hypot(
        sides[0].u.data[tile] - sides[1].u.data[tile],
        sides[0].v.data[tile] - sides[1].v.data[tile],
      );
      const margin = SPLIT.share * Math.hypot(own.u.data[tile], own.v.data[tile]);
      const isSplit = (found.isSplit.data[tile] = smoothStep(gap - margin, SPLIT.from, SPLIT.to));
      for (const axis of ["u", "v"] as const) {
        // The part of the tile's streak that the motion does not show is the same on both sides.
        const shown = trust * own[axis].data[tile] + (1 - trust) * whole[axis].data[tile];
        sides.forEach((side, i) => (found.offsets[i][axis].data[tile] = isSplit * (side[axis].data[tile] - shown)));
      }
    }
    const length = unpool(magnitude(own.u, own.v), speed, step);
    return { ...found, lead: clip(divide(ahead, length, SHORT_STREAK), -1, 1) };
  });
}

/** The tiles' own paths, then those of the faster sides, then those of the slower. */
export function withSidePaths(paths: Float32Array, { offsets, isSplit }: Sides): Float32Array {
  const all = new Float32Array((1 + offsets.length) * paths.length);
  all.set(paths);
  const perTile = paths.length / isSplit.data.length;
  offsets.forEach(({ u, v }, side) => {
    const out = all.subarray((1 + side) * paths.length);
    for (let tile = 0, at = 0; tile < isSplit.data.length; tile++) {
      const stretch = 1 + (1 - isSplit.data[tile]) * (STRETCHES[side] - 1);
      for (let point = 0; 2 * point < perTile; point++, at += 2) {
        const t = (point % PATH_KNOTS) / (PATH_KNOTS - 1) - 0.5;
        out[at] = stretch * paths[at] + t * u.data[tile];
        out[at + 1] = stretch * paths[at + 1] + t * v.data[tile];
      }
    }
  });
  return all;
}
