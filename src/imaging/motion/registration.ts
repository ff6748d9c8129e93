// Registers one shot to another: a homography for the camera's rotation, then local flow for parallax and rolling
// shutter. Motion is estimated on small copies, where noise and blur hardly differ between the shots.
import { add, blend, divide, maxAbs, mean, multiply, ramp, scale, subtract } from "../core/arithmetic.js";
import { createPlane, type Plane, recycling, type Size } from "../core/plane.js";
import { type Raster, readColours } from "../core/raster.js";
import { cutRegion, type Region } from "../core/regions.js";
import { grow, within } from "../core/tiling.js";
import { boxMean, edgeStrength } from "../operators/filters.js";
import { enlarge, shrunkSize } from "../operators/resample.js";
import { estimateFlow, zeroFlow } from "./flow.js";
import { findHomography, type Match, nearestHomography } from "./homography.js";
import { type Flow, warp, warpAll } from "./warp.js";

/** A flow on a copy that is `factor` times smaller, measured in that copy's pixels. */
export interface Motion {
  readonly flow: Flow;
  readonly factor: number;
}

const SMALL_SIDE = 640;
const MATCH_STEP = 4;
/** Flow any finer than this would follow the blur, and bend the picture. */
const FLOW_RADIUS = 8;

/** How much smaller than the shots their copies should be: a power of two. */
export function smallFactor({ width, height }: Size): number {
  const forSize = 2 ** Math.ceil(Math.log2(Math.max(width, height) / SMALL_SIDE));
  return Math.min(256, Math.max(2, forSize));
}

/** The half of a grid of points with the strongest edges, where the flow is reliable. */
function matchesOf({ u, v }: Flow, strength: Plane): Match[] {
  const points: number[] = [];
  for (let y = MATCH_STEP; y < u.height - MATCH_STEP; y += MATCH_STEP) {
    for (let x = MATCH_STEP; x < u.width - MATCH_STEP; x += MATCH_STEP) points.push(y * u.width + x);
  }
  return points
    .sort((a, b) => strength.data[b] - strength.data[a])
    .slice(0, points.length >> 1)
    .map((at) => ({ x: at % u.width, y: Math.floor(at / u.width), u: u.data[at], v: v.data[at] }));
}

function smoothed(plane: Plane, radius: number): Plane {
  return boxMean(boxMean(plane, radius), radius);
}

/** The flow of the one homography that best takes `reference` to `other`. Both are small, and alike in tone. */
export function cameraMotion(reference: Plane, other: Plane): Flow {
  return recycling(() => {
    const strength = boxMean(edgeStrength(reference), 2);
    let rigid = zeroFlow(reference);
    for (const tolerance of [1.5, 0.75]) {
      const rest = estimateFlow(reference, warp(other, rigid), { blurred: true });
      const homography = findHomography(
        matchesOf({ u: add(rigid.u, rest.u), v: add(rigid.v, rest.v) }, strength),
        tolerance,
      );
      if (homography?.every(Number.isFinite)) rigid = nearestHomography(rigid, [homography]).rigid;
    }
    return rigid;
  });
}

/**
 * The shift by whole pixels that stands for `rigid`, if that differs from place to place by less than `tolerance` pixels.
 * Any other motion has to interpolate.
 */
export function wholeShift(rigid: Flow, factor: number, tolerance: number): Flow | undefined {
  if ([rigid.u, rigid.v].some((part) => factor * maxAbs(scale(part, 1, -mean(part))) > tolerance)) return undefined;
  const [u, v] = [rigid.u, rigid.v].map((part) => createPlane(part, Math.round(factor * mean(part)) / factor));
  return { u, v };
}

/** `rigid`, corrected by smooth local flow wherever that makes the pictures clearly more alike. */
export function localMotion(reference: Plane, other: Plane, rigid: Flow): Flow {
  return recycling(() => {
    const rest = estimateFlow(reference, warp(other, rigid), { blurred: true });
    const weight = scale(edgeStrength(reference), 1, 1e-3);
    const total = smoothed(weight, FLOW_RADIUS);
    const [u, v] = (["u", "v"] as const).map((axis) =>
      add(rigid[axis], divide(smoothed(multiply(rest[axis], weight), FLOW_RADIUS), total, 0)),
    );
    const [before, after] = [rigid, { u, v }].map((flow) => {
      const difference = boxMean(subtract(warp(other, flow), reference), 1);
      return smoothed(multiply(difference, difference), FLOW_RADIUS);
    });
    const better = smoothed(ramp(divide(after, before, 1e-9), 1, 0.8), FLOW_RADIUS);
    return { u: blend(rigid.u, u, better), v: blend(rigid.v, v, better) };
  });
}

/** How far inside the other picture each pixel of the flow lands: 1 well inside, 0 at its edge and beyond. */
export function coverage({ u, v }: Flow): Plane {
  const out = scale(u, 0);
  for (let y = 0, at = 0; y < u.height; y++) {
    for (let x = 0; x < u.width; x++, at++) {
      const toX = x + u.data[at];
      const toY = y + v.data[at];
      out.data[at] = Math.min(toX, toY, u.width - 1 - toX, u.height - 1 - toY);
    }
  }
  return ramp(out, -0.75, -0.25, out);
}

/** The least region that holds `region` and begins on a pixel of the small copy. */
function onGrid(region: Region, factor: number): { outer: Region; small: Region } {
  const [left, top] = [region.left, region.top].map((start) => factor * Math.floor(start / factor));
  const outer = { left, top, width: region.left + region.width - left, height: region.top + region.height - top };
  return { outer, small: { left: left / factor, top: top / factor, ...shrunkSize(outer, factor) } };
}

/** A region of a map that lives on the small copy, at full size. */
export function enlargedRegion(map: Plane, factor: number, region: Region): Plane {
  return recycling(() => {
    const { outer, small } = onGrid(region, factor);
    return cutRegion(enlarge(cutRegion(map, small), outer, factor), within(region, outer));
  });
}

/** The colours of `other`, warped onto a region of the reference. */
export function readMoved(other: Raster, { flow, factor }: Motion, region: Region): Plane[] {
  return recycling(() => {
    const reach = Math.ceil(factor * Math.max(maxAbs(flow.u), maxAbs(flow.v)));
    const { outer, small } = onGrid(grow(region, reach + 2 * factor, other), factor);
    const moved = warpAll(
      readColours(other, outer),
      { u: cutRegion(flow.u, small), v: cutRegion(flow.v, small) },
      factor,
    );
    return moved.map((plane) => cutRegion(plane, within(region, outer)));
  });
}
