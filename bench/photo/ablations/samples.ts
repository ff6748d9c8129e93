// The pictures that the steps are measured on.
import { add, clip } from "../../../src/imaging/core/arithmetic.js";
import type { Plane } from "../../../src/imaging/core/plane.js";
import { normalPlane, seededRandom } from "../../../src/imaging/core/random.js";

export interface Sample {
  readonly input: Plane;
  readonly truth: Plane;
}

/** `picture` with white noise, and clipped as a file would be. */
export function recorded(truth: Plane, picture: Plane, noise: number, seed: number): Sample {
  return { truth, input: clip(add(picture, normalPlane(picture, seededRandom(seed), noise)), 0, 1) };
}
