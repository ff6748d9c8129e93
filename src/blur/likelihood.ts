// How likely each streak is in one patch, as a table over directions and lengths.
// A streak and its reverse are the same blur, so the directions span a half circle.

/** Log likelihoods, a row for each direction and a column for each ring of streak length. */
export type Likelihood = Float32Array;

/** From one end to the other, in pixels. */
export interface Streak {
  readonly u: number;
  readonly v: number;
}

/** A power of two. */
export const DIRECTIONS = 16;
/** The number of streak lengths in the reader's tables. */
export const RINGS = 20;
/** Doubling a streak moves it out by this many rings. */
export const RINGS_PER_OCTAVE = 4;

/** In pixels. Ring 0 stands for sharp, and the last ring for its own length or more. */
export function ringLength(ring: number): number {
  return ring > 0 ? 2 ** (0.5 + ring / RINGS_PER_OCTAVE) : 0;
}

const SHORTEST = ringLength(1);

/** Catmull-Rom interpolation. It is exact for a parabola, the shape of a log likelihood near its peak. */
function cubic(before: number, from: number, to: number, after: number, t: number): number {
  const curve = 2 * before - 5 * from + 4 * to - after + t * (3 * (from - to) + after - before);
  return from + 0.5 * t * (to - before + t * curve);
}

function alongRay(table: Likelihood, rings: number, direction: number, ring: number, t: number): number {
  const at = (direction & (DIRECTIONS - 1)) * rings + ring;
  return cubic(table[ring > 0 ? at - 1 : at], table[at], table[at + 1], table[ring + 2 < rings ? at + 2 : at + 1], t);
}

/** The interpolated log likelihood of the streak (u, v), given in the patch's own pixels. */
export function logLikelihood(table: Likelihood, u: number, v: number): number {
  const rings = (table.length / DIRECTIONS) | 0;
  const length = Math.sqrt(u * u + v * v);
  const radius = length < SHORTEST ? length / SHORTEST : 1 + RINGS_PER_OCTAVE * Math.log2(length / SHORTEST);
  const ring = Math.min(rings - 2, radius | 0);
  const t = Math.min(1, radius - ring);
  const turn = (Math.atan2(v, u) / Math.PI + 2) * DIRECTIONS;
  const direction = turn | 0;
  return cubic(
    alongRay(table, rings, direction - 1, ring, t),
    alongRay(table, rings, direction, ring, t),
    alongRay(table, rings, direction + 1, ring, t),
    alongRay(table, rings, direction + 2, ring, t),
    turn - direction,
  );
}
