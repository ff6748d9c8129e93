// The parts and copies of a photo on which its blur is estimated.
import { scale } from "../imaging/core/arithmetic.js";
import type { Plane, Size } from "../imaging/core/plane.js";
import { type Raster, readLuma, readShrunk, usedWhite } from "../imaging/core/raster.js";
import type { Region } from "../imaging/core/regions.js";
import { middleOf, wholeOf } from "../imaging/core/tiling.js";

const MAX_PIXELS = 1.5e6;
const ANALYSED_SIDE = 3072;
/** This much of each edge is ignored: a scan or a crop may leave a sharp line there, which would bias the estimate. */
const EDGE = 6;

export function downscaleFactor({ width, height }: Size): number {
  return 2 ** Math.max(0, Math.ceil(Math.log2((width * height) / MAX_PIXELS) / 2));
}

export function downscaledColours(photo: Raster, factor = downscaleFactor(photo)): Plane[] {
  const white = usedWhite(photo);
  return readShrunk(photo, factor).map((plane) => scale(plane, 1 / white, 0, plane));
}

export function lumaIn(photo: Raster, region: Region, white = usedWhite(photo), factor = 1): Plane {
  const luma = readLuma(photo, region, factor);
  return scale(luma, 1 / white, 0, luma);
}

export function downscaledLuma(photo: Raster, factor = downscaleFactor(photo)): Plane {
  return lumaIn(photo, wholeOf(photo), usedWhite(photo), factor);
}

/** The middle, at full size. */
export function analysedLuma(photo: Raster): Plane {
  const { left, top, width, height } = middleOf(photo, ANALYSED_SIDE);
  return lumaIn(photo, { left: left + EDGE, top: top + EDGE, width: width - 2 * EDGE, height: height - 2 * EDGE });
}
