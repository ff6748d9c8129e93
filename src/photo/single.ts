// One photo: a survey of the whole, then a tile at a time.
import { combine, scale } from "../imaging/arithmetic.js";
import { noiseUnderBlur } from "../imaging/noise.js";
import type { Plane } from "../imaging/plane.js";
import { lumaOf, type Raster, readColours, writeColours } from "../imaging/raster.js";
import type { Region } from "../imaging/regions.js";
import { grow, middleOf } from "../imaging/tiling.js";
import type { Estimate } from "./blind/coarse-to-fine.js";
import { deconvolveColours } from "./deconvolve.js";
import { impulse, streakLength } from "./kernel.js";
import { type PhotoMethodId, stepsOf } from "./methods.js";

interface Levels {
  /** The top of the scale that the samples use: 1, unless they are 10, 12 or 14 bits stored in 16. */
  readonly white: number;
  /** The noise's deviation, as a share of that. */
  readonly noise: number;
}

export interface Treatment extends Levels {
  readonly method: PhotoMethodId;
  readonly kernel: Plane;
  readonly strength: number;
}

const SURVEYED_SIDE = 3072;
const NOISE_SIDE = 1024;
/** Below this there are too few edges to find a kernel from. */
const SHORTEST_SIDE = 48;
/** Even a perfect photo has been rounded, and no kernel is known better than this. */
const LEAST_NOISE = 0.0005;
/** An estimated kernel errs in ways that the noise estimate sees only in part. */
const ESTIMATE_DOUBT = 1.4;
/** The longer it is, the more so. */
const DOUBT_PER_PIXEL = 0.0003;
/** A line drawn round a photo is sharp, and would mislead the estimate. */
const FRAME = 6;

export function usedWhite({ data }: Raster): number {
  if (data instanceof Uint8Array) return 1;
  let bits = 1023;
  for (let i = 0; i < data.length && bits < 16384; i++) bits |= data[i];
  return bits < 16384 ? (4 ** Math.ceil(Math.log2(bits + 1) / 2) - 1) / 65535 : 1;
}

export function survey(photo: Raster, method: PhotoMethodId, given?: Plane): Estimate & Levels {
  const white = usedWhite(photo);
  const lumaIn = (region: Region): Plane => scale(lumaOf(readColours(photo, region)), 1 / white);
  const noiseUnder = (kernel: Plane): number => noiseUnderBlur(lumaIn(middleOf(photo, NOISE_SIDE)), kernel);
  if (given) return { kernel: given, verdict: "blurred", white, noise: noiseUnder(given) };
  if (Math.min(photo.width, photo.height) < SHORTEST_SIDE) {
    return { kernel: impulse(), verdict: "uncertain", white, noise: 0 };
  }
  const { left, top, width, height } = middleOf(photo, SURVEYED_SIDE);
  const inner = { left: left + FRAME, top: top + FRAME, width: width - 2 * FRAME, height: height - 2 * FRAME };
  const { kernel, verdict } = stepsOf(method).estimate(lumaIn(inner));
  const noise = Math.max(ESTIMATE_DOUBT * noiseUnder(kernel), DOUBT_PER_PIXEL * streakLength(kernel));
  return { kernel, verdict, white, noise };
}

/** Restores one tile of `photo` into `out`, looking far enough round it that no seam shows. */
export function restoreTile(out: Raster, photo: Raster, tile: Region, treatment: Treatment): void {
  const { method, kernel, white, noise, strength } = treatment;
  const region = grow(tile, kernel.width + 16, photo);
  const colours = readColours(photo, region).map((plane) => scale(plane, 1 / white, 0, plane));
  const sharp = deconvolveColours(colours, kernel, Math.max(noise, LEAST_NOISE), stepsOf(method).deconvolve);
  const mixed = sharp.map((plane, i) => combine(plane, strength * white, colours[i], (1 - strength) * white, plane));
  writeColours(out, mixed, region, tile);
}
