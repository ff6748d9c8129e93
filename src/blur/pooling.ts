// Sums the log likelihoods of patches from all scales.
import { dotRows, rowsOf } from "../imaging/core/matrices.js";
import { createPlane, recycling } from "../imaging/core/plane.js";
import { DIRECTIONS, type Likelihood, ringLength, RINGS, RINGS_PER_OCTAVE, type Streak } from "./likelihood.js";
import type { Reading } from "./readings.js";

/** Enough for the longest streak at the coarsest scale, which is eight times smaller. */
export const POOLED_RINGS = RINGS + 3 * RINGS_PER_OCTAVE;

/**
 * For each of `places`, a table with `POOLED_RINGS` in the picture's own pixels. It is one product of matrices, which is
 * faster than skipping the readings that have no weight.
 */
export function poolReadings<Place>(
  readings: readonly Reading[],
  places: readonly Place[],
  weightOf: (reading: Reading, place: Place) => number,
): Likelihood[] {
  const pooled = recycling(() => {
    const width = Math.max(1, readings.length);
    const cells = createPlane({ width, height: DIRECTIONS * POOLED_RINGS });
    const weights = createPlane({ width, height: places.length });
    readings.forEach((reading, i) => {
      const shift = Math.round(RINGS_PER_OCTAVE * Math.log2(reading.scale));
      for (let direction = 0, at = i; direction < DIRECTIONS; direction++) {
        for (let ring = 0; ring < POOLED_RINGS; ring++, at += width) {
          cells.data[at] = reading.table[direction * RINGS + Math.min(RINGS - 1, Math.max(0, ring - shift))];
        }
      }
      for (let place = 0; place < places.length; place++)
        weights.data[place * width + i] = weightOf(reading, places[place]);
    });
    return dotRows(weights, cells);
  });
  return places.map((_, i) => rowsOf(pooled, i).data);
}

/** The maximum of a pooled table, among streaks of length `shortest` or more. */
export function likeliestStreak(pooled: Likelihood, shortest: number): Streak {
  const first = Math.ceil(1 + RINGS_PER_OCTAVE * Math.log2(shortest / ringLength(1)));
  let best = first;
  for (let cell = 0; cell < pooled.length; cell++) {
    if (cell % POOLED_RINGS >= first && pooled[cell] > pooled[best]) best = cell;
  }
  const angle = (Math.floor(best / POOLED_RINGS) * Math.PI) / DIRECTIONS;
  const length = ringLength(best % POOLED_RINGS);
  return { u: length * Math.cos(angle), v: length * Math.sin(angle) };
}
