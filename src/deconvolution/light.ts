// Between a photo's coded values and the light that made them. Blur averages light. A file does not say how its camera
// bent the tones, so this curve is a typical one.
import { clip, multiply, scale, squareRoot } from "../imaging/core/arithmetic.js";
import type { Plane } from "../imaging/core/plane.js";

/** Keeps the inverse from amplifying errors in the shadows. */
const TOE = 0.05;

export function toLight(coded: Plane): Plane {
  const lifted = scale(coded, 1 / (1 + TOE), TOE / (1 + TOE));
  return multiply(lifted, lifted, lifted);
}

/** How much light a step of the coded value stands for, at that value. */
export const slopeAt = (coded: number): number => (2 * (coded + TOE)) / (1 + TOE) ** 2;

/** Light below black or above white is clipped, as a camera would. */
export function fromLight(light: Plane): Plane {
  const root = squareRoot(clip(light, 0, 1));
  return scale(root, 1 + TOE, -TOE, root);
}
