// Lamps are far brighter than their clipped pixels show, so blur is not linear in the values around them.
import { add, blend, clip, combine, dot, multiply, ramp, subtract } from "../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../imaging/core/plane.js";
import { fromLumaChroma, lumaOf, toLumaChroma } from "../imaging/core/raster.js";
import { cutRegion } from "../imaging/core/regions.js";
import { padPeriodically, padWithZeros, wholeOf } from "../imaging/core/tiling.js";
import { denoise } from "../imaging/operators/denoise.js";
import { boxMax, boxMean, boxMin } from "../imaging/operators/filters.js";
import { fastSize } from "../imaging/operators/fourier.js";
import { fromLight, toLight } from "./light.js";
import { improvePicture } from "./richardson-lucy.js";

/** Compression scatters a clipped pixel's value over the top few levels, and takes more from a thin, coloured streak. */
const CLIPPING = { surely: [0.96, 0.985], nearly: [0.88, 0.95] } as const;
const ROUNDS = 22;
/** How hard luma and chroma are denoised, in units of the noise, before the solve and after it. */
const DENOISING = { before: [0.7, 1.5, 1.5], after: [2.5, 5, 5] };
/** How far the result may pass the darkest and the brightest pixels nearby, in units of the local contrast. */
const OVERSHOOT = { below: 0.3, above: 3 };
const CONTRAST_RADIUS = 3;

/** 1 where the plane's value has hit the top of the scale. */
export const clippedIn = (coded: Plane): Plane => ramp(coded, ...CLIPPING.surely);
const nearlyClipped = (coded: Plane): Plane => ramp(coded, ...CLIPPING.nearly);

/** 1 where some colour is clipped. */
export function anyClipped(colours: readonly Plane[], test = nearlyClipped): Plane {
  return recycling(() => colours.map(test).reduce((any, plane) => blend(any, plane, plane)));
}

/** 1 where some colour is clipped, and it is dark within `radius`. A white sky or page does not count. */
export function lampsIn(colours: readonly Plane[], radius: number): Plane | undefined {
  return recycling(() => {
    const luma = lumaOf(colours);
    const around = boxMean(luma, radius);
    const standsOut = multiply(ramp(around, 0.6, 0.5), ramp(subtract(luma, around), 0.1, 0.2));
    const hasLamps = dot(anyClipped(colours, clippedIn), standsOut) >= 4;
    return hasLamps ? ramp(multiply(anyClipped(colours), standsOut), 0, 0.5) : undefined;
  });
}

/** Any error in the kernel digs a moat round a lamp, and rings. Where the photo is even, so is the scene. */
function withoutRinging(sharp: Plane, blurred: Plane, reach: number): Plane {
  const smooth = boxMean(blurred, 1);
  const brightest = boxMax(smooth, CONTRAST_RADIUS);
  const contrast = subtract(brightest, boxMin(smooth, CONTRAST_RADIUS));
  const darkest = boxMean(boxMin(smooth, reach), reach >> 1);
  const floor = combine(darkest, 1, clip(contrast, 0, 0.1), -OVERSHOOT.below);
  const ceiling = combine(brightest, 1, contrast, OVERSHOOT.above);
  const raised = add(floor, clip(subtract(sharp, floor), 0, 2));
  return subtract(raised, clip(subtract(raised, ceiling), 0, 2));
}

function solveColour(blurred: Plane, kernel: Plane): Plane {
  return recycling(() => {
    const size = fastSize({ width: blurred.width + kernel.width, height: blurred.height + kernel.height });
    const light = {
      seen: padPeriodically(toLight(blurred), size),
      clipped: padWithZeros(nearlyClipped(blurred), size),
      weight: padWithZeros(createPlane(blurred, 1), size),
    };
    const sharp = fromLight(cutRegion(improvePicture(light, kernel, ROUNDS), wholeOf(blurred)));
    return withoutRinging(sharp, blurred, kernel.width >> 1);
  });
}

/** Deconvolves with the clipped pixels as unknowns. The solve has no prior, so its noise is taken out apart. */
export function solveWithLamps(colours: readonly Plane[], kernel: Plane, noise: number): Plane[] {
  const denoised = (planes: readonly Plane[], gains: readonly number[]): Plane[] =>
    fromLumaChroma(toLumaChroma(planes).map((plane, i) => denoise(plane, createPlane(plane, gains[i] * noise))));
  return recycling(() => {
    const sharp = denoised(colours, DENOISING.before).map((plane) => solveColour(clip(plane, 0, 1), kernel));
    return denoised(sharp, DENOISING.after);
  });
}
