// Tallón, Mateos, Babacan, Molina and Katsaggelos 2013: estimate a kernel for each patch, deconvolve with both
// exposures, fall back on the denoised short exposure where that fails (section 2.4), and blend the patches (Eq. 32 and
// 33). Here failure is decided for each pixel, chroma is solved too, and a second pass starts from the first one's
// result.
import { add, blend, divide, dot, mean, multiply, ramp, scale, subtract } from "../../imaging/core/arithmetic.js";
import { estimateNoise } from "../../imaging/core/noise.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../imaging/core/regions.js";
import { addInto, clamp, grow, hannWindow, overlappingPatches, within } from "../../imaging/core/tiling.js";
import { shrinkBlocks } from "../../imaging/operators/denoise.js";
import { boxMean, localPower } from "../../imaging/operators/filters.js";
import { halve } from "../../imaging/operators/resample.js";
import { pruneKernel, reachOf, tapsOf } from "../kernel.js";
import type { Exposures } from "./exposures.js";
import { type Fusion, provenKernel, residualOf, type SolvedPatch, whereItMatters, withResidual } from "./caution.js";
import { patchKernel } from "./patch-kernel.js";
import { solvePatch } from "./patch-solve.js";

/** Tests replace these, to show what each is worth. */
interface PatchSteps {
  readonly findKernel?: typeof patchKernel;
  readonly solve?: typeof solvePatch;
}

const SHORTEST_REACH = 4;
const LONGEST_REACH = 48;
const SEARCH_SIDE = 200;
const SMALLEST_PATCH = 112;
/** The long exposure gets half weight where `misfitOf` has this value. */
const MISFIT_LIMIT = 3;
const LUMA_ROUNDS = 12;
/** The share of the short exposure's noise that a solve lets through. */
const NOISE_LEFT = 0.3;

/** The kernels' radius, from rough estimates at half size. */
function blurReach({ long, denoised, usable }: Exposures): number {
  return recycling(() => {
    const [sharp, blurred, weight] = [denoised[0], long[0], usable].map((plane) => halve(plane));
    const radius = Math.min(LONGEST_REACH / 2, Math.min(sharp.width, sharp.height) >> 3);
    const reaches = overlappingPatches(sharp, SEARCH_SIDE).map((patch) => {
      const kernel = patchKernel(sharp, blurred, patch, multiply(cutRegion(weight, patch), hannWindow(patch)), radius);
      return reachOf(tapsOf(pruneKernel(kernel, 0.15, 0.25) ?? kernel));
    });
    return clamp(
      2 * reaches.sort((a, b) => a - b)[Math.floor(0.5 * reaches.length)] + 3,
      SHORTEST_REACH,
      LONGEST_REACH,
    );
  });
}

/** The local mean of |k∗guess − long|², relative to what the noise in the guess would give. */
function misfitOf(guess: Plane, { long, sigma }: Exposures, kernel: Plane, region: Region, longNoise: number): Plane {
  return recycling(() => {
    const residual = residualOf(guess, long[0], kernel, region);
    const deviation = cutRegion(sigma[0], region);
    const expected = scale(multiply(deviation, deviation), dot(kernel, kernel), longNoise ** 2 + 0.01 ** 2);
    return divide(localPower(residual, 4), expected, 0);
  });
}

/**
 * 0 where a solve differs from the short exposure by more than noise explains, which means that its kernel was wrong.
 */
function consistency(solved: Plane, short: Plane, denoised: Plane, sigma: Plane): Plane {
  const [solveError, kept] = [solved, denoised].map((plane) => localPower(subtract(plane, short), 5));
  const expected = scale(add(kept, localPower(sigma, 1)), 0.5, 0.01 ** 2);
  return ramp(divide(solveError, expected, 0), 2.2, 1.5);
}

function pass(
  exposures: Exposures,
  guess: readonly Plane[],
  reach: number,
  last: boolean,
  { findKernel = patchKernel, solve = solvePatch }: PatchSteps,
): Fusion {
  const { long, usable, short, sigma, denoised } = exposures;
  const longNoise = long.map(estimateNoise);
  const sums = (last ? long : [long[0]]).map((plane) => createPlane(plane));
  const weights = createPlane(usable);
  const windows = createPlane(usable);
  const patches = overlappingPatches(usable, clamp(8 * reach, SMALLEST_PATCH, 256)).map((patch) =>
    recycling((): SolvedPatch => {
      const region = grow(patch, reach, usable);
      const inside = within(patch, region);
      const window = hannWindow(patch);
      const cut = (plane: Plane): Plane => cutRegion(plane, region);
      const fitOf = (kernel: Plane): Plane => {
        const misfit = scale(misfitOf(guess[0], exposures, kernel, region, longNoise[0]), 1 / MISFIT_LIMIT);
        return divide(cut(usable), multiply(misfit, misfit), 1);
      };
      // A patch may contain two blurs. A second fit, weighted towards the pixels that the first kernel explains, picks
      // one.
      const wide = ramp(window, 0, 0.5);
      const rough = findKernel(guess[0], long[0], patch, multiply(cutRegion(usable, patch), wide), reach);
      const kernel = findKernel(guess[0], long[0], patch, multiply(cutRegion(fitOf(rough), inside), wide), reach);
      const weight = fitOf(kernel);

      const solved = sums.map((_, i) => {
        const observation = { blurred: cut(long[i]), weight };
        const noise = { long: longNoise[i] ** 2, short: mean(localPower(cutRegion(sigma[i], patch), 0)) };
        const problem = { long: observation, short: cut(short[i]), start: cut(guess[i]), kernel, noise };
        return solve(problem, i === 0 ? LUMA_ROUNDS : 4);
      });
      const consistent = consistency(solved[0], cut(short[0]), cut(denoised[0]), cut(sigma[0]));
      const share = multiply(cutRegion(multiply(consistent, boxMean(weight, reach >> 1)), inside), window);
      solved.forEach((plane, i) => addInto(sums[i], multiply(cutRegion(plane, inside), share), patch));
      addInto(weights, share, patch);
      addInto(windows, window, patch);
      return { patch, kernel: provenKernel(exposures, kernel, patch), share };
    }),
  );
  const trust = ramp(divide(weights, windows, 0), 0.05, 0.5);
  const planes = guess.map((plane, i) =>
    i < sums.length ? blend(denoised[i], divide(sums[i], weights, 1e-20), trust) : plane,
  );
  const polished = planes.map((plane, i) => {
    if (i >= sums.length) return plane;
    const left = scale(sigma[i], NOISE_LEFT);
    return withResidual(shrinkBlocks(plane, left, shrinkBlocks(plane, left)), long[i], patches, weights, trust);
  });
  return { planes: polished, trust };
}

export function fuse(exposures: Exposures, steps: PatchSteps = {}): Fusion {
  return recycling(() => {
    const reach = blurReach(exposures);
    const guess = recycling(() => pass(exposures, exposures.denoised, reach, false, steps).planes);
    const fusion = pass(exposures, guess, reach, true, steps);
    // A blur of a pixel or so is smaller than the errors of its kernels.
    const sure = reach > SHORTEST_REACH ? fusion.trust : createPlane(fusion.trust);
    return { ...fusion, planes: whereItMatters({ ...fusion, trust: sure }, exposures) };
  });
}
