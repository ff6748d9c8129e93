import { expect } from "vitest";
import { atSimdLevel, supportedSimdLevels } from "../../src/imaging/addon.js";
import { seededRandom as random } from "../../src/imaging/random.js";

export { random };

export function planeOf(width, height, valueAt) {
  const data = Float32Array.from({ length: width * height }, (_, i) => valueAt(i % width, Math.floor(i / width)));
  return { data, width, height };
}

export const noisePlane = (width, height, seed) => planeOf(width, height, random(seed));

export function largestGap(a, b) {
  expect([a.width, a.height]).toEqual([b.width, b.height]);
  return a.data.reduce((most, value, i) => Math.max(most, Math.abs(value - b.data[i])), 0);
}

/** Checks the plane or planes that `work` returns, at every level that this CPU has, against `expected`. */
export function expectAtEveryLevel(work, expected, tolerance = 1e-5) {
  for (const level of supportedSimdLevels()) {
    const results = [atSimdLevel(level, work)].flat();
    [expected].flat().forEach((plane, i) => {
      expect(largestGap(results[i], plane), `${level}, plane ${i}, ${plane.width}x${plane.height}`).toBeLessThanOrEqual(
        tolerance,
      );
    });
  }
}

export function expectLevelsAgree(work, tolerance = 1e-5) {
  expectAtEveryLevel(work, atSimdLevel("plain", work), tolerance);
}
