// Keeps the fused picture from ending worse than the long exposure, which it could where that is nearly sharp.
import { add, blend, divide, dot, multiply, ramp, scale, subtract } from "../../imaging/core/arithmetic.js";
import { estimateNoise } from "../../imaging/core/noise.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../imaging/core/regions.js";
import { addInto, clamp, hannWindow } from "../../imaging/core/tiling.js";
import { blurRegion } from "../../imaging/operators/blur.js";
import { shrinkBlocks } from "../../imaging/operators/denoise.js";
import { boxMean, localPower } from "../../imaging/operators/filters.js";
import { impulse, kernelOf, tapsOf } from "../kernel.js";
import type { Exposures } from "./exposures.js";

export interface Fusion {
  readonly planes: Plane[];
  /** 1 where the long exposure was used, 0 where the short one was only denoised. */
  readonly trust: Plane;
}

export interface SolvedPatch {
  readonly patch: Region;
  readonly kernel: Plane;
  /** Its weight at each of its pixels. */
  readonly share: Plane;
}

/** A kernel counts for nothing if it explains only the first share of how the exposures differ, and in full from the second. */
const EXPLAINED = [0.1, 0.4] as const;
/** As shares of the short exposure's noise: the error of a solve, and of the denoised short exposure. */
const ERROR = { solved: 0.07, denoised: 0.4 };

/** What the long exposure shows in a region, and the blurred `guess` does not. */
export function residualOf(guess: Plane, long: Plane, kernel: Plane, region: Region): Plane {
  return recycling(() => subtract(cutRegion(long, region), blurRegion(guess, kernel, region)));
}

/** The kernel, faded towards no blur if it explains little. */
export function provenKernel({ denoised, long }: Exposures, kernel: Plane, patch: Region): Plane {
  return recycling(() => {
    const window = hannWindow(patch);
    const [left, atFirst] = [kernel, impulse()].map((each) => {
      const residual = residualOf(denoised[0], long[0], each, patch);
      const detail = subtract(residual, boxMean(residual, 8));
      return dot(multiply(detail, window), detail) + 1e-12;
    });
    const proof = clamp((1 - left / atFirst - EXPLAINED[0]) / (EXPLAINED[1] - EXPLAINED[0]), 0, 1);
    return kernelOf([...tapsOf(scale(kernel, proof)), { x: 0, y: 0, weight: 1 - proof }]);
  });
}

/**
 * The priors smooth away texture that the short exposure's noise hides, even where the long one shows it plainly. This
 * gives it back, so that only what the blur removed is guessed. `weights` is the sum of the patches' shares.
 */
export function withResidual(
  plane: Plane,
  long: Plane,
  patches: readonly SolvedPatch[],
  weights: Plane,
  trust: Plane,
): Plane {
  return recycling(() => {
    const sum = createPlane(plane);
    for (const { patch, kernel, share } of patches) {
      recycling(() => addInto(sum, multiply(residualOf(plane, long, kernel, patch), share), patch));
    }
    const residual = divide(sum, weights, 1e-20);
    return add(plane, multiply(shrinkBlocks(residual, createPlane(plane, estimateNoise(long)), residual), trust));
  });
}

/** The long exposure is kept wherever the fusion differs from it by less than the fusion's own error. */
export function whereItMatters({ planes, trust }: Fusion, { long, sigma, usable }: Exposures): Plane[] {
  return recycling(() => {
    const error = multiply(multiply(sigma[0], usable), scale(trust, ERROR.solved - ERROR.denoised, ERROR.denoised));
    const ratio = divide(localPower(subtract(planes[0], long[0]), 12), localPower(error, 12), 1e-12);
    const matters = boxMean(ramp(ratio, 1, 4), 4);
    return planes.map((plane, i) => blend(long[i], plane, matters));
  });
}
