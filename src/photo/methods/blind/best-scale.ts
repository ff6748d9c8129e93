// For methods that estimate a kernel in one step, but only up to some size.
import type { Estimate } from "../../../deconvolution/blind/coarse-to-fine.js";
import { pyramidOf } from "../../../deconvolution/blind/pyramid.js";
import { evidenceIn } from "../../../deconvolution/blind/spectral-evidence.js";
import { validateKernel } from "../../../deconvolution/blind/validation.js";
import { hyperLaplacian } from "../../../deconvolution/hyper-laplacian.js";
import { centred, rescaled } from "../../../deconvolution/kernel.js";
import { dot, magnitude, total } from "../../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../../imaging/core/plane.js";
import { cutRegion } from "../../../imaging/core/regions.js";
import { periodicGradient } from "../../../imaging/solvers/priors.js";

const WINDOW = 600;
/** The smallest levels have too few edges for a one-step estimate. */
const SKIPPED_LEVELS = 3;
const FINALISTS = 3;
/** A solve is unreliable near the edges. */
const EDGE_SHARE = 0.06;
const CLUTTER_WEIGHT = 0.5;

export interface OneStepMethod {
  readonly find: (picture: Plane) => Plane[];
  /** Improves the kernel of the level above. It gives nothing once the kernel is too large for it. */
  readonly refine?: (picture: Plane, kernel: Plane) => Plane | undefined;
  /** See `Estimate`. */
  readonly kernelNoise: number;
}

/**
 * How far from sparse the gradients are once the kernel is removed: the log of L1 over L2 (Krishnan, Tay and Fergus 2011).
 * Unlike spectral evidence, it tests the kernel's phase.
 */
function clutter(blurred: Plane, kernel: Plane, noise: number): number {
  return recycling(() => {
    const steepness = magnitude(...periodicGradient(hyperLaplacian({ blurred }, kernel, { noise, effort: 1 })));
    const edge = Math.floor(EDGE_SHARE * Math.min(blurred.width, blurred.height));
    const inner = { left: edge, top: edge, width: blurred.width - 2 * edge, height: blurred.height - 2 * edge };
    const inside = cutRegion(steepness, inner);
    return Math.log((total(inside) + 1e-9) / Math.sqrt(dot(inside, inside) + 1e-18));
  });
}

/** Runs `find` at several scales, and keeps the kernel with the best spectral evidence and the cleanest result. */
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
      .toSorted((a, b) => b.score - a.score)
      .slice(0, FINALISTS)
      .map((found) => ({
        ...found,
        score: found.score - CLUTTER_WEIGHT * clutter(pictures[0], found.kernel, kernelNoise),
      }))
      .reduce((best, next) => (next.score > best.score ? next : best));
    return { kernel, kernelNoise, verdict: validateKernel(pictures[0], kernel).verdict };
  });
}
