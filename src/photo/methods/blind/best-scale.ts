// For methods that estimate a kernel in one step, but only up to some size.
import type { Estimate } from "../../../deconvolution/blind/coarse-to-fine.js";
import { pyramidOf } from "../../../deconvolution/blind/pyramid.js";
import { evidenceIn } from "../../../deconvolution/blind/spectral-evidence.js";
import { validateKernel } from "../../../deconvolution/blind/validation.js";
import { centred, rescaled } from "../../../deconvolution/kernel.js";
import { type Plane, recycling } from "../../../imaging/core/plane.js";

const WINDOW = 600;
/** The smallest levels have too few edges for a one-step estimate. */
const SKIPPED_LEVELS = 3;

export interface OneStepMethod {
  readonly find: (picture: Plane) => Plane[];
  /** Improves the kernel of the level above. It gives nothing once the kernel is too large for it. */
  readonly refine?: (picture: Plane, kernel: Plane) => Plane | undefined;
  /** See `Estimate`. */
  readonly kernelNoise: number;
}

/** Runs `find` at several scales, and keeps the kernel with the most spectral evidence. */
export function tryEachScale(luma: Plane, { find, refine, kernelNoise }: OneStepMethod): Estimate {
  return recycling(() => {
    const pyramid = pyramidOf(luma, WINDOW);
    const pictures = Array.from({ length: Math.max(0, pyramid.top - SKIPPED_LEVELS) + 1 }, (_, i) => pyramid.level(i));
    const [byRings, bySectors] = [1, 8].map((sectors) => evidenceIn(pictures[0], { highest: 0.2, sectors }));
    const carriedDown = (kernel: Plane, level: number): Plane => {
      const finer = level > 0 && refine?.(pictures[level - 1], rescaled(kernel, Math.SQRT2));
      return finer ? carriedDown(finer, level - 1) : centred(rescaled(kernel, Math.SQRT2 ** level));
    };
    const { kernel } = pictures
      .flatMap((picture, level) => recycling(() => find(picture).map((found) => carriedDown(found, level))))
      .map((found) => ({ kernel: found, score: byRings(found) + 3 * bySectors(found) }))
      .reduce((best, next) => (next.score > best.score ? next : best));
    return { kernel, kernelNoise, verdict: validateKernel(pictures[0], kernel).verdict };
  });
}
