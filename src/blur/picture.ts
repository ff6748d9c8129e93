import { rowsOf } from "../imaging/core/matrices.js";
import type { Plane, Size } from "../imaging/core/plane.js";
import { halve } from "../imaging/operators/resample.js";

/** A picture that is read a few rows at a time, so that a large frame never has to exist in floats. */
export interface Picture extends Size {
  rows(top: number, height: number): Plane;
  /** All of it, at half size. */
  readonly half: Plane;
}

export function asPicture(plane: Plane): Picture {
  const { width, height } = plane;
  return { width, height, rows: (top, count) => rowsOf(plane, top, count), half: halve(plane) };
}
