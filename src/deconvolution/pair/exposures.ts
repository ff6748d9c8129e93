// Prepares a long and a short exposure for fusion. Only the long one is warped, so that the short one's noise stays
// white.
import {
  absolute,
  add,
  addProduct,
  clip,
  mean,
  multiply,
  ramp,
  scale,
  subtract,
} from "../../imaging/core/arithmetic.js";
import { estimateNoise, noiseByBrightness } from "../../imaging/core/noise.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import {
  fromLumaChroma,
  lumaOf,
  type Raster,
  readColours,
  readShrunk,
  toLumaChroma,
} from "../../imaging/core/raster.js";
import type { Region } from "../../imaging/core/regions.js";
import { applyCurve } from "../../imaging/core/samples.js";
import { middleOf } from "../../imaging/core/tiling.js";
import {
  cameraMotion,
  coverage,
  enlargedRegion,
  type Motion,
  readMoved,
  smallFactor,
  wholeShift,
} from "../../imaging/motion/registration.js";
import { warpAll } from "../../imaging/motion/warp.js";
import { cimm } from "../../imaging/nn/cimm.js";
import { denoise } from "../../imaging/operators/denoise.js";
import { boxMean } from "../../imaging/operators/filters.js";
import { slopeOf, type ToneCurve, toneCurve, withTonesOf } from "../../imaging/operators/histogram-matching.js";
import { shrink } from "../../imaging/operators/resample.js";
import { clippedIn } from "../lamps.js";

const TONE_RADIUS = 4;
/** A scene is even if its detail is no larger than this. Detail above `OVER_WHITE` is clipped in the result anyway. */
const EVEN = 0.008;
const OVER_WHITE = 1.1;
/** White noise over fine texture reads up to about this many times stronger at half size. */
const BLOTCHY = 2.2;

export interface Pair {
  readonly long: Raster;
  readonly short: Raster;
}

/** Registered and alike in tone. Each list holds luma, then any colour differences. */
export interface Exposures {
  readonly long: readonly Plane[];
  /** 1 where the long exposure was seen, and is not clipped. */
  readonly usable: Plane;
  readonly short: readonly Plane[];
  /** The deviation of the short exposure's noise. */
  readonly sigma: readonly Plane[];
  readonly denoised: readonly Plane[];
}

/** The motion of the long exposure, and a tone curve for each colour of the short one. */
export interface Calibration {
  readonly motion: Motion;
  readonly curves: readonly ToneCurve[];
}

/** Higher for a shorter exposure, which is darker, or else has been brightened along with its noise. */
export function shortness(shot: Raster): number {
  return recycling(() => {
    const luma = lumaOf(readColours(shot, middleOf(shot, 1536)));
    return (estimateNoise(luma) + 0.001) / (mean(luma) + 0.001) ** 2;
  });
}

export function calibrate(pair: Pair): Calibration {
  const factor = smallFactor(pair.long);
  const [long, short] = [pair.long, pair.short].map((shot) => readShrunk(shot, factor));
  const toned = ramp(withTonesOf(lumaOf(short), lumaOf(long), TONE_RADIUS), 0, 1);
  const rigid = cameraMotion(boxMean(toned, 2), boxMean(lumaOf(long), 1));
  // The kernels take up the rest.
  const flow = wholeShift(rigid, factor, 1) ?? rigid;
  const covered = coverage(flow);
  const curves = warpAll(long, flow).map((plane, i) => toneCurve(short[i], plane, TONE_RADIUS, covered));
  return { motion: { flow, factor }, curves };
}

/**
 * Demosaicing spreads noise into blotches, which the finest scale hardly shows. For each plane, this is how many times
 * stronger its noise is than that scale says. Texture shows at coarse scales too, but far less in chroma.
 */
function blotchiness(planes: readonly Plane[]): number[] {
  const levels = planes.map((plane) => [1, 2, 4].map((factor) => factor * estimateNoise(shrink(plane, factor)) + 1e-6));
  const ofChroma = Math.max(0, ...levels.slice(1).map(([, , coarse]) => coarse));
  const isBlotchy = levels[0][1] > BLOTCHY * levels[0][0];
  return levels.map(([fine, , coarse]) => (isBlotchy ? Math.max(1, Math.min(coarse, ofChroma) / fine) : 1));
}

function noiseMaps(planes: readonly Plane[], brightness: Plane, gains: readonly number[]): Plane[] {
  return planes.map((plane, i) => scale(noiseByBrightness(plane, brightness), gains[i]));
}

/** Where the scene is even, blur changes nothing, so the short exposure can stand in for a colour that is clipped. */
function withClippedFilled(colours: readonly Plane[], toned: readonly Plane[]): { long: Plane[]; unknown: Plane } {
  const even = toned.map((plane) => boxMean(boxMean(plane, 3), 3));
  const unknown = colours
    .map((plane, i) => {
      const detail = subtract(clip(even[i], 0, OVER_WHITE), clip(toned[i], 0, OVER_WHITE));
      return multiply(clippedIn(plane), ramp(boxMean(absolute(detail), 4), EVEN, 2 * EVEN));
    })
    .reduce((any, plane) => addProduct(any, scale(any, -1, 1), plane));
  const excess = (plane: Plane, i: number): Plane => clip(subtract(even[i], plane), 0, Number.MAX_SAFE_INTEGER);
  return { long: colours.map((plane, i) => add(plane, multiply(excess(plane, i), ramp(plane, 0.99, 1)))), unknown };
}

export function readExposures(pair: Pair, { motion, curves }: Calibration, region: Region): Exposures {
  return recycling(() => {
    const dark = readColours(pair.short, region);
    const planes = toLumaChroma(dark);
    const gains = blotchiness(planes);
    const darkSigma = noiseMaps(planes, boxMean(planes[0], 2), gains);
    // The network knows only white noise.
    const clean = fromLumaChroma(
      planes.map((plane, i) => (i === 0 && gains[0] === 1 ? cimm(plane, 1) : denoise(plane, darkSigma[i]))),
    );
    // A non-linear curve would turn noise into a bias. So the curve is applied to the denoised picture, and the noise
    // is scaled by the curve's slope.
    const toned = clean.map((plane, i) => applyCurve(plane, curves[i]));
    const noisy = toned.map((plane, i) =>
      addProduct(scale(plane, 1), subtract(dark[i], clean[i]), applyCurve(clean[i], slopeOf(curves[i]))),
    );
    const short = toLumaChroma(noisy);
    const denoised = toLumaChroma(toned);

    const { long, unknown } = withClippedFilled(readMoved(pair.long, motion, region), toned);
    const usable = multiply(enlargedRegion(coverage(motion.flow), motion.factor, region), scale(unknown, -1, 1));
    return { long: toLumaChroma(long), usable, short, denoised, sigma: noiseMaps(short, denoised[0], gains) };
  });
}
