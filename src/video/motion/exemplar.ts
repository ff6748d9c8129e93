// Finds a much sharper frame beyond the neighbours. A hand pauses now and then, so the scene of a badly blurred frame
// has often been seen sharply a moment before or after.
import { type Exemplar, REACH, type SourceFrame } from "./neighbourhood.js";
import type { PairMotion } from "./track.js";

/** In frames either side: half a second, at 30 a second. */
export const EXEMPLAR_REACH = 15;
/** In pixels. A frame with less blur than this needs no exemplar. */
const LEAST_BLUR = 4;
/** An exemplar's blur is at most these shares of the frame's own, and of its sharpest neighbour's. */
const MOST_BLUR = { ofOwn: 0.55, ofNeighbours: 0.8 };
/** Each step adds this share of the frame's blur to an exemplar's, since far frames align less well. */
const DISTANCE_COST = 0.012;
const SAMPLES_ACROSS = 8;

const meanStreaks = new WeakMap<object, number>();

function meanStreak({ blur }: SourceFrame): number {
  if (!blur) return Infinity;
  const total = (): number => blur.u.data.reduce((sum, u, i) => sum + Math.hypot(u, blur.v.data[i]), 0);
  if (!meanStreaks.has(blur)) meanStreaks.set(blur, total() / blur.u.data.length);
  return meanStreaks.get(blur)!;
}

/** Follows a grid of points through the steps. Gives the share of them that is in the picture after each. */
function sharesInView(steps: readonly PairMotion[]): number[] {
  const points = Array.from({ length: SAMPLES_ACROSS ** 2 }, (_, i) => ({
    x: ((i % SAMPLES_ACROSS) + 0.5) / SAMPLES_ACROSS,
    y: (Math.floor(i / SAMPLES_ACROSS) + 0.5) / SAMPLES_ACROSS,
  }));
  return steps.map(({ forward: { u, v } }) => {
    const cell = (place: number, length: number): number =>
      Math.max(0, Math.min(length - 1, Math.floor(place * length)));
    for (const point of points) {
      const at = cell(point.y, u.height) * u.width + cell(point.x, u.width);
      point.x += u.data[at] / u.width;
      point.y += v.data[at] / u.height;
    }
    return points.filter(({ x, y }) => x >= 0 && x <= 1 && y >= 0 && y <= 1).length / points.length;
  });
}

/** The motions that lead away from `index` to one side, up to a cut. */
function stepsFrom(
  motions: readonly (PairMotion | undefined)[],
  index: number,
  side: number,
  most: number,
): PairMotion[] {
  const steps: PairMotion[] = [];
  for (
    let motion;
    steps.length < most && (motion = motions[side < 0 ? index - steps.length - 1 : index + steps.length]);
  ) {
    steps.push(side < 0 ? { ...motion, forward: motion.backward, backward: motion.forward } : motion);
  }
  return steps;
}

/** The exemplar for `frames[index]`, if there is one. `motions[i]` follows `frames[i]`, and is undefined at a cut. */
export function findExemplar(
  frames: readonly SourceFrame[],
  motions: readonly (PairMotion | undefined)[],
  index: number,
): Exemplar | undefined {
  const own = meanStreak(frames[index]);
  if (own < LEAST_BLUR || own === Infinity) return undefined;
  const others = [-1, 1].flatMap((side) => {
    const steps = stepsFrom(
      motions,
      index,
      side,
      Math.min(EXEMPLAR_REACH, side < 0 ? index : frames.length - 1 - index),
    );
    return sharesInView(steps).map((inView, i) => {
      const frame = frames[index + side * (i + 1)];
      // What it does not show stays as blurred as it was.
      const blur = inView * meanStreak(frame) + (1 - inView + DISTANCE_COST * i) * own;
      return { frame, motions: steps.slice(0, i + 1), blur };
    });
  });
  const near = others.filter(({ motions }) => motions.length <= REACH).map(({ blur }) => blur);
  const most = Math.min(MOST_BLUR.ofOwn * own, MOST_BLUR.ofNeighbours * Math.min(...near));
  const best = others.toSorted((a, b) => a.blur - b.blur).at(0);
  return best && best.blur < most ? { frame: best.frame, motions: best.motions } : undefined;
}
