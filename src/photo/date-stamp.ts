// Finds a line of lettering that was printed on a blurred photo. It is all that is sharp in every direction.
import { blend, divide, magnitude, multiply, ramp, scale, widenGap } from "../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../imaging/core/plane.js";
import { type Raster, readColours, readShrunk, writeColours } from "../imaging/core/raster.js";
import { cutRegion, type Region } from "../imaging/core/regions.js";
import { grow, wholeOf } from "../imaging/core/tiling.js";
import { enlargedRegion } from "../imaging/motion/registration.js";
import { boxMax, boxMean, gaussian } from "../imaging/operators/filters.js";
import { downscaleFactor } from "./downscale.js";

export interface Stamp {
  readonly region: Region;
  /** Over the region: 1 on the lettering, and 0 on the scene. */
  readonly mask: Plane;
}

const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
];
/** In any colour, from one pixel to the next. */
const SHARP_STEP = 0.25;
const CELL = 8;
/** A stamp lies within this share of the top or the bottom, or of a side if the photo is stored turned. */
const EDGE_SHARE = 0.2;
/** Of the shorter side. */
const THICKEST_SHARE = 0.08;
/** The share of the sharp cells that it must hold, and its least length in heights. */
const LEAST = { share: 0.8, length: 2.5, cells: 6 };

/** For each direction, the largest step of any colour to the next pixel. */
function stepsIn(colours: readonly Plane[]): Plane[] {
  return DIRECTIONS.map(([left, top]) =>
    recycling(() =>
      colours.reduce(
        (gap, plane) => widenGap(gap, plane, cutRegion(plane, { ...wholeOf(plane), left, top })),
        createPlane(colours[0]),
      ),
    ),
  );
}

function sharpCells(steps: readonly Plane[]): { x: number; y: number }[] {
  const peaks = steps.map((step) => boxMax(step, CELL).data);
  const { width, height } = steps[0];
  const cells = [];
  for (let y = CELL / 2; y < height; y += CELL) {
    for (let x = CELL / 2; x < width; x += CELL) {
      if (peaks.every((peak) => peak[y * width + x] > SHARP_STEP)) cells.push({ x, y });
    }
  }
  return cells;
}

function findLettering(steps: readonly Plane[]): Region | undefined {
  const { width, height } = steps[0];
  const cells = sharpCells(steps);
  const isNearEnd = (at: number, length: number): boolean[] => [
    at < EDGE_SHARE * length,
    at > (1 - EDGE_SHARE) * length,
  ];
  const bands = cells.map(({ x, y }) => [...isNearEnd(y, height), ...isNearEnd(x, width)]);
  for (const band of [0, 1, 2, 3]) {
    const own = cells.filter((_, i) => bands[i][band]);
    if (own.length < Math.max(LEAST.cells, LEAST.share * cells.length)) continue;
    const xs = own.map(({ x }) => x);
    const ys = own.map(({ y }) => y);
    const left = Math.min(...xs);
    const top = Math.min(...ys);
    const box = { left, top, width: Math.max(...xs) - left + 1, height: Math.max(...ys) - top + 1 };
    const [length, thickness] = band < 2 ? [box.width, box.height] : [box.height, box.width];
    const isThin = thickness <= THICKEST_SHARE * Math.min(width, height) + 2 * CELL;
    if (isThin && length >= LEAST.length * thickness) return box;
  }
  return undefined;
}

export function findStamp(photo: Raster): Stamp | undefined {
  return recycling(() => {
    const factor = downscaleFactor(photo);
    const steps = stepsIn(readShrunk(photo, factor));
    const box = findLettering(steps);
    if (!box) return undefined;
    // This fills in the strokes, between their edges.
    const reach = 2 + Math.round(Math.min(box.width, box.height) / 12);
    const edges = ramp(magnitude(steps[0], steps[1]), 0.12, 0.16);
    const covered = boxMean(boxMax(edges, reach), 1);
    const enlarged = {
      left: box.left * factor,
      top: box.top * factor,
      width: box.width * factor,
      height: box.height * factor,
    };
    const region = grow(enlarged, (reach + CELL) * factor, photo);
    return { region, mask: enlargedRegion(covered, factor, region) };
  });
}

/** Fills the stamp in from the scene round it. */
export function paintOut(photo: Raster, { region, mask }: Stamp): void {
  recycling(() => {
    const scene = scale(mask, -1, 1);
    const sigma = Math.min(region.width, region.height) / 8;
    const spread = gaussian(scene, sigma);
    const painted = readColours(photo, region).map((plane) =>
      blend(plane, divide(gaussian(multiply(plane, scene), sigma), spread, 1e-6), mask),
    );
    writeColours(photo, painted, region, region);
  });
}
