// Pictures whose blur differs from place to place.
import { blend } from "../../src/imaging/arithmetic.js";
import { linePaths, pathBlur } from "../../src/imaging/varying-blur.js";
import { planeOf } from "./planes.js";
import { blurred } from "./stills.js";

/** 1 right of a slanted border. */
export const rightPart = ({ width, height }) => planeOf(width, height, (x, y) => Number(x > 0.45 * width + 0.15 * y));

export const twoBlurs = (sharp, left, right) => blend(blurred(sharp, left), blurred(sharp, right), rightPart(sharp));

/** Streaks that grow from nothing in the middle to `longest` in the corners. */
export function zoomLines({ width, height }, longest) {
  const rate = (2 * longest) / Math.hypot(width, height);
  return {
    u: planeOf(width, height, (x) => rate * (x - width / 2)),
    v: planeOf(width, height, (_, y) => rate * (y - height / 2)),
  };
}

export const zoomed = (sharp, longest) => pathBlur(linePaths(zoomLines(sharp, longest))).apply(sharp);
