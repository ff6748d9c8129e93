// Removes a known kernel from a colour photo, with any non-blind method.
import { add, blend, scale, subtract } from "../imaging/core/arithmetic.js";
import { meanSquare } from "../imaging/core/metrics.js";
import { type Plane, recycling } from "../imaging/core/plane.js";
import { fromLumaChroma, toLumaChroma } from "../imaging/core/raster.js";
import { boxMax, boxMean } from "../imaging/operators/filters.js";
import { enlargeSharply, halve } from "../imaging/operators/resample.js";
import type { Observation } from "../imaging/solvers/deconvolver.js";
import { hyperLaplacian } from "./hyper-laplacian.js";
import { rescaled } from "./kernel.js";
import { clippedIn, lampsIn, solveWithLamps } from "./lamps.js";
import { fromLight, slopeAt, toLight } from "./light.js";
import type { Deconvolution, JointDeconvolution, SolveOptions } from "./problem.js";

/** Most methods deconvolve luma only. Chroma and the areas near lights then go to the hyper-Laplacian solver. */
export type NonBlindStep = { readonly deconvolve: Deconvolution } | { readonly deconvolveJointly: JointDeconvolution };

/** Chroma is faint and smooth, so it gets fewer iterations and stronger regularisation. */
const CHROMA = { effort: 0.3, noise: 2 };

/** The same step, run in linear light. A dark picture has less noise there, and would otherwise be smoothed too much. */
export function inLight(step: NonBlindStep): NonBlindStep {
  const lit = (observation: Observation): Observation => ({ ...observation, blurred: toLight(observation.blurred) });
  const adapted = (options: SolveOptions, { blurred }: Observation): SolveOptions => ({
    ...options,
    noise: options.noise * Math.min(1, slopeAt(Math.sqrt(meanSquare(blurred)))),
  });
  return "deconvolve" in step
    ? { deconvolve: (seen, kernel, options) => fromLight(step.deconvolve(lit(seen), kernel, adapted(options, seen))) }
    : {
        deconvolveJointly: (all, kernel, options) =>
          step.deconvolveJointly(all.map(lit), kernel, adapted(options, all[0])).map(fromLight),
      };
}

function solveChroma(seen: Observation, kernel: Plane, { noise, halvesChroma }: SolveOptions): Plane {
  const options = { noise: CHROMA.noise * noise, effort: CHROMA.effort };
  if (!halvesChroma) return hyperLaplacian(seen, kernel, options);
  return recycling(() => {
    const half = { blurred: halve(seen.blurred), weight: seen.weight && halve(seen.weight) };
    const change = subtract(hyperLaplacian(half, rescaled(kernel, 0.5), options), half.blurred);
    return add(seen.blurred, enlargeSharply(change, seen.blurred, 2));
  });
}

/** `sampled` is 1 at the pixels that were recorded, if some were not. */
export function deconvolveColours(
  colours: readonly Plane[],
  kernel: Plane,
  options: SolveOptions,
  step: NonBlindStep,
  sampled?: Plane,
): Plane[] {
  return recycling(() => {
    const [luma, ...chroma] = toLumaChroma(colours);
    const reach = Math.max(kernel.width, kernel.height) >> 1;
    const lights = sampled ? undefined : lampsIn(colours, Math.max(2 * reach, 8));
    // Ringing spreads far, so the lights are masked out of the main solve.
    const lit = lights && boxMax(lights, reach);
    const weight = lit ? scale(lit, -1, 1) : sampled;
    const observed = (blurred: Plane): Observation => ({ blurred, weight, clipped: clippedIn(blurred) });
    const sharp =
      "deconvolve" in step
        ? fromLumaChroma([
            step.deconvolve(observed(luma), kernel, options),
            ...chroma.map((blurred) => solveChroma({ blurred, weight }, kernel, options)),
          ])
        : step.deconvolveJointly(colours.map(observed), kernel, options);
    if (!lit) return sharp;
    const near = boxMean(boxMax(lit, Math.ceil(1.5 * reach)), reach >> 1);
    return solveWithLamps(colours, kernel, options.noise).map((withLamps, i) => blend(sharp[i], withLamps, near));
  });
}
