// Estimates a photo's kernel, its noise and its white level.
import type { Estimate } from "../deconvolution/blind/coarse-to-fine.js";
import { verdictWithoutBlur } from "../deconvolution/blind/validation.js";
import { impulse, KERNEL_NOISE_PER_PIXEL, rescaled, streakLength } from "../deconvolution/kernel.js";
import { estimateNoise, type NoiseModel, noiseModel, noiseUnderBlur } from "../imaging/core/noise.js";
import type { Plane } from "../imaging/core/plane.js";
import { type Raster, usedWhite } from "../imaging/core/raster.js";
import { middleOf } from "../imaging/core/tiling.js";
import { boxMean } from "../imaging/operators/filters.js";
import { analysedLuma, downscaledLuma, downscaleFactor, lumaIn } from "./downscale.js";
import { costOfKernels } from "./kernel-selection.js";
import { methodOfKind, type PhotoMethodId, photoMethods } from "./methods/registry.js";

export interface PhotoEstimate extends Estimate {
  /** The one that found it. */
  readonly method: PhotoMethodId;
  readonly white: number;
  /** The noise's deviation, as a share of white. */
  readonly noise: number;
  /** How the finest noise grows with the light. */
  readonly noiseModel: NoiseModel;
}

const NOISE_SIDE = 1024;
/** Below this there are too few edges to find a kernel from. */
const SHORTEST_SIDE = 48;
/** An estimated kernel's errors act as noise, which the noise estimate captures only in part. */
const ESTIMATED_KERNEL_NOISE_GAIN = 1.4;
function search(photo: Raster, method: PhotoMethodId, examples: readonly Plane[]): Estimate {
  if (Math.min(photo.width, photo.height) < SHORTEST_SIDE) return { kernel: impulse(), verdict: "uncertain" };
  const blind = methodOfKind(method, "blind", "blind-by-examples", "blind-for-scene");
  if (blind.kind === "blind-for-scene") return blind.estimate(photo);
  if (blind.kind === "blind") return blind.estimate(analysedLuma(photo));
  const found = blind.estimate(downscaledLuma(photo), examples);
  return { ...found, kernel: rescaled(found.kernel, downscaleFactor(photo)) };
}

/** If the kernel is `given`, `method` is not run. */
export function estimatePhotoBlur(
  photo: Raster,
  method: PhotoMethodId,
  given?: Plane,
  examples: readonly Plane[] = [],
): PhotoEstimate {
  const found: Estimate = given ? { kernel: given, verdict: "blurred" } : search(photo, method, examples);
  const { kernel, kernelNoise = 0 } = found;
  const verdict = found.verdict === "sharp" ? verdictWithoutBlur(downscaledLuma(photo)) : found.verdict;
  const white = usedWhite(photo);
  const middle = lumaIn(photo, middleOf(photo, NOISE_SIDE), white);
  const seen =
    verdict === "blurred" && streakLength(kernel) > 2 ? noiseUnderBlur(middle, kernel) : estimateNoise(middle);
  const noise =
    given || verdict !== "blurred"
      ? seen
      : Math.max(ESTIMATED_KERNEL_NOISE_GAIN * seen, KERNEL_NOISE_PER_PIXEL * streakLength(kernel), kernelNoise);
  return { ...found, verdict, method, noise, white, noiseModel: noiseModel(middle, boxMean(middle, 2)) };
}

/** If the first method finds no blur, at least half must, since one alone may be wrong. */
function bestOfGeneral(photo: Raster, estimates: readonly PhotoEstimate[]): PhotoEstimate {
  const trusted = estimates.filter(({ verdict }) => verdict === "blurred");
  if (trusted.length < 2 || (trusted[0] !== estimates[0] && 2 * trusted.length < estimates.length)) return estimates[0];
  return cheapest(trusted, (kernels) => costOfKernels(analysedLuma(photo), kernels));
}

function cheapest(estimates: readonly PhotoEstimate[], costOf: (kernels: Plane[]) => number[]): PhotoEstimate {
  const costs = costOf(estimates.map(({ kernel }) => kernel));
  return estimates[costs.indexOf(Math.min(...costs))];
}

/** The index of the best estimate. A method that recognises its kind of scene is the judge of the others there. */
export function selectEstimate(photo: Raster, estimates: readonly PhotoEstimate[]): number {
  const isGeneral = ({ method }: PhotoEstimate): boolean => photoMethods[method].kind !== "blind-for-scene";
  const general = bestOfGeneral(photo, estimates.filter(isGeneral));
  const special = estimates.find((estimate) => !isGeneral(estimate) && estimate.verdict === "blurred");
  if (!special || general.verdict !== "blurred") return estimates.indexOf(special ?? general);
  const { costOf } = methodOfKind(special.method, "blind-for-scene");
  return estimates.indexOf(cheapest([special, general], (kernels) => costOf(photo, kernels)));
}
