// A small light leaves a picture of the kernel (Hu, Cho, Wang and Yang 2014). Scenes have thin, bright shapes of their
// own, so the streaks that count are those whose shape recurs over the frame.
import { dot, subtract } from "../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { boxMax, boxMean, boxMin, gaussian } from "../../imaging/operators/filters.js";
import { centred, centroidOf, kernelOf, reachOf, streakLength, type Tap, tapsOf } from "../kernel.js";

/** Anything wider than twice this is ground, and not a streak. */
const WIDEST = 8;
/** A streak is traced down to this share of the brightest pixel near it. */
const FAINTEST_SHARE = 0.12;
/** In linear light: how far a streak's peak stands above the ground, and how many times brighter it is. */
const LEAST_PEAK = { rise: 0.04, ratio: 0.7 };
const REACH = { least: 3, most: 48 };
const MOST_COMPARED = 80;
/** Shapes are compared at this radius, whatever their size. */
const THUMBNAIL = 8;
/** The likeness of two streaks that may be one shake, and of two that plainly are. */
const LIKENESS = { alike: 0.7, copy: 0.8 };
const THIN = 3;
/** Scenes are full of straight lines, so a straight streak counts for little. */
const STRAIGHT_SHARE = 0.1;

export interface Streak {
  readonly shape: Plane;
  /** How many copies of it the photo holds, times how crooked it is. It is 0 for a stubby shape, such as a lamp out of focus. */
  readonly recurrence: number;
}

/** The connected parts of the pixels where `holds` is true, as their indices. Parts that touch the border are left out. */
function connectedParts({ width, height }: Plane, holds: (at: number) => boolean): number[][] {
  const visited = new Uint8Array(width * height);
  const steps = [-width - 1, -width, 1 - width, -1, 1, width - 1, width, width + 1];
  const isOnBorder = (at: number): boolean => at < width || at >= (height - 1) * width || (at + 1) % width < 2;
  const parts: number[][] = [];
  for (let start = 0; start < visited.length; start++) {
    if (visited[start] || !holds(start)) continue;
    const part = [start];
    visited[start] = 1;
    for (const at of part) {
      if (isOnBorder(at)) continue;
      for (const step of steps) {
        if (!visited[at + step] && holds(at + step)) part.push(at + step);
        visited[at + step] = 1;
      }
    }
    if (!part.some(isOnBorder)) parts.push(part);
  }
  return parts;
}

/** The light with its lamps and streaks taken out. */
export function groundOf(light: Plane): Plane {
  return recycling(() => boxMean(boxMax(boxMin(boxMean(light, 1), WIDEST), WIDEST), WIDEST / 2));
}

function brightShapes(light: Plane): Plane[] {
  const smooth = gaussian(light, 0.6);
  const ground = groundOf(light);
  const rise = subtract(smooth, ground);
  const peak = boxMax(rise, WIDEST).data;
  const isLit = (at: number): boolean =>
    peak[at] > LEAST_PEAK.rise + LEAST_PEAK.ratio * ground.data[at] &&
    rise.data[at] > FAINTEST_SHARE * (peak[at] + ground.data[at]);
  return connectedParts(light, isLit)
    .filter(({ length }) => length > 4 * REACH.least && length < 40 * REACH.most)
    .map((part) => {
      const taps = part.map((at) => ({ x: at % light.width, y: Math.floor(at / light.width), weight: rise.data[at] }));
      const centre = centroidOf(taps);
      return taps.map(({ x, y, weight }) => ({ x: x - Math.round(centre.x), y: y - Math.round(centre.y), weight }));
    })
    .filter((taps) => reachOf(taps) > REACH.least && reachOf(taps) <= REACH.most)
    .sort((a, b) => brightest(b) - brightest(a))
    .slice(0, 4 * MOST_COMPARED)
    .map((taps) => centred(kernelOf(taps)))
    .filter((shape) => thinness(shape) > 1)
    .slice(0, MOST_COMPARED);
}

const brightest = (taps: readonly Tap[]): number => Math.max(...taps.map(({ weight }) => weight));

/** About 1 for a disc, and more for a line. */
const thinness = (shape: Plane): number => streakLength(shape) ** 2 * dot(shape, shape) * 0.7;

/** The spread across the shape's axis, as a share of that along it. */
function crookedness(shape: Plane): number {
  const spread = 12 * tapsOf(shape).reduce((sum, { x, y, weight }) => sum + weight * (x * x + y * y), 0);
  return Math.sqrt(Math.max(0, spread / streakLength(shape) ** 2 - 1));
}

/** The outline at `radius`, shrunk to a thumbnail of unit length. Clipping changes a streak's levels, but not its course. */
function thumbnailOf(shape: Plane, radius: number): Plane {
  const zoom = THUMBNAIL / radius;
  const taps = tapsOf(shape).map(({ x, y, weight }) => ({ x: x * zoom, y: y * zoom, weight: Math.sqrt(weight) }));
  return kernelOf(taps, THUMBNAIL);
}

/** Up to `count` streaks, unlike each other, with the likeliest first. */
export function findStreaks(light: Plane, count: number): Streak[] {
  return recycling(() => {
    const shapes = brightShapes(light);
    const likeness = shapes.map((shape) =>
      recycling(() => {
        const radius = Math.max(THUMBNAIL, shape.width / 2);
        const own = thumbnailOf(shape, radius);
        return shapes.map((other) => {
          if (Math.abs(Math.log(other.width / shape.width)) > 0.5) return 0;
          const theirs = thumbnailOf(other, radius);
          return dot(own, theirs) / Math.sqrt(dot(own, own) * dot(theirs, theirs));
        });
      }),
    );
    const scores = shapes.map((shape, i) => {
      const repeats = likeness[i].reduce((sum, value) => sum + Math.max(0, value - 0.5), -0.45);
      return Math.sqrt(repeats) * Math.min(thinness(shape) - 1, THIN) * (STRAIGHT_SHARE + crookedness(shape));
    });
    const chosen: number[] = [];
    for (const i of [...shapes.keys()].sort((a, b) => scores[b] - scores[a])) {
      if (chosen.length < count && chosen.every((other) => likeness[other][i] < LIKENESS.alike)) chosen.push(i);
    }
    return chosen.map((i) => {
      const copies = likeness[i].filter((value) => value > LIKENESS.copy).length - 1;
      return { shape: shapes[i], recurrence: thinness(shapes[i]) > THIN ? copies * crookedness(shapes[i]) : 0 };
    });
  });
}
