// Defocus, modelled as a Gaussian whose sigma changes slowly over the frame.
//
// Under a blur σ, the sum of the gradient's fourth powers is proportional to 1 / σᵖ, where p is 3 across an edge and more
// on texture. The ratios of that sum under three further blurs therefore give p and σ.
import { add, mapPlane, multiply, scale, subtract, sumOfSquares } from "../imaging/core/arithmetic.js";
import { estimateNoise } from "../imaging/core/noise.js";
import { copyPlane, createPlane, type Plane, recycling, type Size } from "../imaging/core/plane.js";
import { clamp } from "../imaging/core/tiling.js";
import type { Blur } from "../imaging/operators/blur.js";
import { boxMean, gaussian, gradient } from "../imaging/operators/filters.js";
import { resample, shrink } from "../imaging/operators/resample.js";
import { defocusBlur, WIDEST_DEFOCUS } from "../imaging/operators/varying-blur.js";
import { solveIrls } from "../imaging/solvers/irls.js";
import type { LatentFrame, Pass } from "./latent.js";

/** A map of sigma is this many times smaller than the frame. */
export const DEFOCUS_SCALE = 16;

/** The variances of the further blurs. The fine one suppresses noise. */
const [FINE, MIDDLE, COARSE] = [0.7, 1.6, 3.2].map((sigma) => sigma ** 2);
/** Only this share of what p measures beyond an edge's is believed, since too wide a sigma rings. */
const EXPONENT = { edge: 3, most: 6, trust: 0.6 };
/** Edges with up to this variance count as in focus. From twice this variance on, all of it is removed. */
const IN_FOCUS = 0.7;
/** The averaging window, in the map's cells. */
const WINDOW_SIGMA = 4;
const INPUT_WEIGHT = 0.03;
const SMOOTHNESS = 0.0005;
/** The fourth power of a faint gradient. It makes a window with no edges count as sharp. */
const EPSILON = 0.004 ** 4;

function steepness(luma: Plane, sigma: number): Plane {
  return recycling(() => {
    const square = sumOfSquares(gradient(gaussian(luma, sigma)));
    return shrink(multiply(square, square), DEFOCUS_SCALE);
  });
}

/** The blur's variance, from the logarithms of the steepness under each further blur. */
function varianceOf([fine, middle, coarse]: readonly number[]): number {
  const span = (variance: number, from: number, to: number): number => Math.log((variance + to) / (variance + from));
  let low = 0;
  let high = WIDEST_DEFOCUS ** 2;
  while (high - low > 0.01) {
    const guess = (low + high) / 2;
    if ((fine - middle) * span(guess, MIDDLE, COARSE) < (middle - coarse) * span(guess, FINE, MIDDLE)) low = guess;
    else high = guess;
  }
  const measured = clamp((2 * (fine - coarse)) / span(low, FINE, COARSE), EXPONENT.edge, EXPONENT.most);
  const exponent = EXPONENT.edge + EXPONENT.trust * (measured - EXPONENT.edge);
  const kept = Math.min(0.97, Math.exp((2 * (middle - fine)) / exponent));
  return (kept * MIDDLE - FINE) / (1 - kept);
}

/** The map of sigma, from the deblurred luma of consecutive frames. Averaging over frames prevents flicker. */
export function estimateDefocus(lumas: readonly Plane[]): Plane {
  return recycling(() => {
    const [fine, ...others] = [FINE, MIDDLE, COARSE].map((variance) => {
      const sum = lumas.map((luma) => steepness(luma, Math.sqrt(variance))).reduce((a, b) => add(a, b));
      return gaussian(scale(sum, 1 / lumas.length), WINDOW_SIGMA).data;
    });
    const sigma = mapPlane(shrink(lumas[0], DEFOCUS_SCALE), (i) => {
      const variance = varianceOf([fine[i] + EPSILON, ...others.map((sums) => sums[i] + 1e-30)].map(Math.log));
      const share = clamp(variance / IN_FOCUS - 1, 0, 1);
      return Math.min(WIDEST_DEFOCUS, Math.sqrt(Math.max(0, variance * share)));
    });
    return boxMean(sigma, 1);
  });
}

/** The defocus operator G, on planes of `size` that are `shrinkage` times smaller than the frame. */
export function defocusOn(sigma: Plane, size: Size, shrinkage = 1): Blur {
  const step = shrinkage / DEFOCUS_SCALE;
  return defocusBlur(resample(sigma, size, step, step, 1 / shrinkage));
}

/** Adds to a latent frame its defocus map, and the change that removes that defocus. */
export function refocused(latent: LatentFrame, defocus: Plane): LatentFrame {
  const { luma } = latent;
  const anchor = {
    target: luma,
    weight: createPlane(luma, INPUT_WEIGHT + (10 * estimateNoise(luma)) ** 2),
    tolerance: 1,
  };
  const problem = {
    blur: defocusOn(defocus, luma),
    blurred: luma,
    gradientWeight: 1,
    tolerance: 1,
    smoothness: SMOOTHNESS,
  };
  const sharp = solveIrls({ ...problem, anchors: [anchor] }, copyPlane(luma), 2, 5);
  return { ...latent, defocus, refocusing: subtract(sharp, luma) };
}

/** The last pass under `--defocus`, for any method that does not handle it itself. */
export const refocus: Pass = {
  reach: 1,
  run: ({ latents, centre }) => refocused(latents[centre], estimateDefocus(latents.map(({ luma }) => luma))),
};
