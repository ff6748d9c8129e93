// Finds the scene inside a frame that was drawn round it. The frame is even, and its inner edge is sharp.
import { median } from "../imaging/core/numbers.js";
import { colourCount, type Raster, usedWhite, whiteOf } from "../imaging/core/raster.js";
import type { Region } from "../imaging/core/regions.js";
import { wholeOf } from "../imaging/core/tiling.js";

/** Places along each side, in its middle, where round corners do not reach. */
const SAMPLES = 96;
const WIDEST_SHARE = 0.3;
/** A mount may lie round a thin line. */
const MOST_FRAMES = 2;
/** This share of a frame is within `tone` of its outermost line. The rest may be a caption. */
const EVEN = { tone: 0.04, share: 0.85 };
const LEAST_STEP = 0.06;

/** The width of the frame on one side, given the lines that run along it, or 0. */
function frameWidth(lineAt: (depth: number) => number[], deepest: number): number {
  const tone = median(lineAt(0));
  const stepBetween = (from: number, to: number): number => {
    const far = lineAt(to);
    return median(lineAt(from).map((value, i) => Math.abs(far[i] - value)));
  };
  for (let depth = 0, even = 0; depth < deepest; depth++) {
    const share = lineAt(depth).filter((value) => Math.abs(value - tone) < EVEN.tone).length / SAMPLES;
    if (share < 0.4) {
      // The edge may be smoothed over one line.
      const step = depth > 0 ? stepBetween(depth - 1, depth + 1) : 0;
      const isSharp = step > LEAST_STEP && stepBetween(depth + 1, depth + 3) < 0.25 * step;
      return isSharp && even >= EVEN.share * depth ? depth + 1 : 0;
    }
    even += share;
  }
  return 0;
}

function insideOneFrame(photo: Raster, { left, top, width, height }: Region): Region {
  const green = colourCount(photo) >> 1;
  const white = whiteOf(photo) * usedWhite(photo);
  const at = (x: number, y: number): number =>
    photo.data[((top + y) * photo.width + left + x) * photo.channels + green] / white;
  const widthOn = (length: number, across: number, read: (along: number, depth: number) => number): number => {
    const places = Array.from({ length: SAMPLES }, (_, i) => Math.floor(length * (0.15 + (0.7 * i) / SAMPLES)));
    return frameWidth((depth) => places.map((place) => read(place, depth)), WIDEST_SHARE * across - 4);
  };
  const above = widthOn(width, height, (x, depth) => at(x, depth));
  const below = widthOn(width, height, (x, depth) => at(x, height - 1 - depth));
  const before = widthOn(height, width, (y, depth) => at(depth, y));
  const after = widthOn(height, width, (y, depth) => at(width - 1 - depth, y));
  return { left: left + before, top: top + above, width: width - before - after, height: height - above - below };
}

export function insideBorders(photo: Raster): Region {
  let region = wholeOf(photo);
  for (let frame = 0; frame < MOST_FRAMES; frame++) region = insideOneFrame(photo, region);
  return region;
}
