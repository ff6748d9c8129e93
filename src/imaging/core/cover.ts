// Covers the marked part of a picture with a few rectangles, so that work on the rest can be skipped.
import type { Plane } from "./plane.js";
import type { Region } from "./regions.js";
import { grow, wholeOf } from "./tiling.js";

/** A cut must save this share of the area, since each rectangle has a fixed cost too. */
const LEAST_SAVING = 0.1;

/** The bounding box of the positive pixels within a region. */
function boundsOf({ data, width }: Plane, within: Region): Region | undefined {
  let left = width;
  let top = Infinity;
  let right = 0;
  let bottom = 0;
  for (let y = within.top; y < within.top + within.height; y++) {
    for (let x = within.left; x < within.left + within.width; x++) {
      if (!(data[y * width + x] > 0)) continue;
      left = Math.min(left, x);
      right = Math.max(right, x + 1);
      top = Math.min(top, y);
      bottom = y + 1;
    }
  }
  return bottom > 0 ? { left, top, width: right - left, height: bottom - top } : undefined;
}

/** Some ways to cut a region in two: at each eighth of either side. */
function cutsOf({ left, top, width, height }: Region): Region[][] {
  const eighths = (length: number): number[] => [1, 2, 3, 4, 5, 6, 7].map((i) => Math.round((i * length) / 8));
  return [
    ...eighths(width).map((x) => [
      { left, top, width: x, height },
      { left: left + x, top, width: width - x, height },
    ]),
    ...eighths(height).map((y) => [
      { left, top, width, height: y },
      { left, top: top + y, width, height: height - y },
    ]),
  ];
}

/** Rectangles that hold every positive pixel and do not overlap. Their area, with a `margin` round each, is kept low. */
export function cover(marks: Plane, margin: number): Region[] {
  const costOf = (regions: readonly Region[]): number =>
    regions.map((region) => grow(region, margin, marks)).reduce((sum, { width, height }) => sum + width * height, 0);
  const split = (box: Region): Region[] => {
    const [best] = cutsOf(box)
      .map((halves) => halves.flatMap((half) => boundsOf(marks, half) ?? []))
      .sort((a, b) => costOf(a) - costOf(b));
    return costOf(best) < (1 - LEAST_SAVING) * costOf([box]) ? best.flatMap(split) : [box];
  };
  const whole = boundsOf(marks, wholeOf(marks));
  return whole ? split(whole) : [];
}
