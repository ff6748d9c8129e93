// The changes that the chooser weighs. The training data is made by the same functions.
import { deconvolveColours, inLight } from "../../deconvolution/deconvolve.js";
import { hyperLaplacian } from "../../deconvolution/hyper-laplacian.js";
import { centroidOf, rescaled, streakLength, tapsOf } from "../../deconvolution/kernel.js";
import { fromLight, toLight } from "../../deconvolution/light.js";
import { localSpectra } from "../../deconvolution/varying/local-spectra.js";
import { blend, combine, mean, ramp, subtract } from "../../imaging/core/arithmetic.js";
import { codedDifference, toLinear } from "../../imaging/core/linear-light.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { warpAll } from "../../imaging/motion/warp.js";
import { CONTEXT_SCALE, describeStreaks, encodeLength } from "../../imaging/nn/fusion/context.js";
import type { Candidates } from "../../imaging/nn/fusion/fuse.js";
import { blurRegion } from "../../imaging/operators/blur.js";
import { gaussian } from "../../imaging/operators/filters.js";
import { gradientPower } from "../../imaging/operators/fourier.js";
import { enlarge, shrunkSize, unpool } from "../../imaging/operators/resample.js";
import { Deconvolver } from "../../imaging/solvers/deconvolver.js";
import { hardThresholdGradient } from "../../imaging/solvers/priors.js";
import { TILE_STEP } from "../../imaging/solvers/tile-solve.js";
import { type StreakField, undoStreaks } from "./streak-field.js";

/** One kernel for the whole photo. */
export interface Shake {
  readonly kernel: Plane;
  readonly noise: number;
  /** From its spectrum, if it was tested so. */
  readonly evidence?: number;
  /** Whether the full solve is made in linear light. */
  readonly isInLight?: boolean;
}

/** Where the full solve with the shake's kernel stands among the changes. */
export const SHAKE_SOLVE = 6;
const SHAKE_CHANGES = 5;
/** In pixels. A larger copy is of a large photo, whose final solve has half the rounds too. */
const MOST_AT_FULL_EFFORT = 1.5e6;
/** How a kernel's cost in `localSpectra` is mapped to the range 0 to 1. */
const MISFIT = [0.15, -0.25] as const;

/** A kernel is centred to a whole pixel only. This moves what was solved with it to where the blurred photo shows it. */
export function onCentroid(planes: readonly Plane[], kernel: Plane): Plane[] {
  const { x, y } = centroidOf(tapsOf(kernel));
  return recycling(() => warpAll(planes, { u: createPlane(planes[0], -x), v: createPlane(planes[0], -y) }));
}

/** A linear solve that holds the result's gradients near the photo's own, with that `weight`. */
function cautiousSolve(blurred: Plane, kernel: Plane, weight: number): Plane {
  return recycling(() => {
    const solver = new Deconvolver({ blurred }, kernel);
    const own = hardThresholdGradient(solver.sharp, 0);
    const gain = gradientPower(solver.sharp);
    solver.solve(own, gain, weight);
    solver.refit();
    solver.solve(own, gain, weight);
    return onCentroid([solver.inside()], kernel)[0];
  });
}

/** The full solve; cautious ones in light, with a shorter kernel and in coded values; and what the first leaves unexplained. */
function undoShake(luma: Plane, { kernel, noise, isInLight }: Shake): Plane[] {
  return recycling(() => {
    const step = { deconvolve: hyperLaplacian };
    const effort = luma.data.length > MOST_AT_FULL_EFFORT ? 0.5 : 1;
    const [solved] = deconvolveColours([luma], kernel, { noise, effort }, isInLight ? inLight(step) : step);
    const reblurred = isInLight ? fromLight(blurRegion(toLight(solved), kernel)) : blurRegion(solved, kernel);
    const light = toLinear(luma);
    return [
      subtract(onCentroid([solved], kernel)[0], luma),
      ...[kernel, rescaled(kernel, 0.7)].map((own) => codedDifference(light, cautiousSolve(light, own, 0.05))),
      subtract(luma, reblurred),
      subtract(cautiousSolve(luma, kernel, 0.3), luma),
    ];
  });
}

/**
 * The longer of the two blurs; the field's direction and confidence; how well the kernel fits here, and over the whole
 * photo; the kernel's length; and the field's length, here and over the whole photo.
 */
function describeBlurs(luma: Plane, field: StreakField, kernel?: Plane): Plane[] {
  return recycling(() => {
    const size = shrunkSize(luma, CONTEXT_SCALE);
    const [length, cosine, sine, confidence] = [...describeStreaks(field), field.confidence].map((plane) =>
      unpool(plane, size, TILE_STEP / CONTEXT_SCALE),
    );
    const shake = encodeLength(createPlane(size, kernel ? streakLength(kernel) : 0));
    const costs = kernel && localSpectra(luma, TILE_STEP).costs([kernel])[0];
    const fit = costs ? enlarge(ramp(costs, ...MISFIT), size, TILE_STEP / CONTEXT_SCALE) : createPlane(size);
    const longer = blend(length, shake, ramp(subtract(shake, length), 0, 1e-6));
    const [overallFit, overallLength] = [fit, length].map((plane) => createPlane(size, mean(plane)));
    return [longer, cosine, sine, confidence, fit, overallFit, shake, length, overallLength];
  });
}

export function gatherChoices(luma: Plane, field: StreakField, shake?: Shake): Candidates {
  return recycling(() => {
    const [sharp, ...others] = undoStreaks(luma, field);
    const ofShake = shake ? undoShake(luma, shake) : Array<Plane>(SHAKE_CHANGES).fill(createPlane(luma));
    // The first change sets the local contrast, so it shows both blurs.
    const both = shake ? combine(sharp, 0.5, ofShake[0], 0.5) : sharp;
    return {
      luma,
      changes: [both, ...others, sharp, subtract(luma, gaussian(luma, 1.5)), ...ofShake],
      context: describeBlurs(luma, field, shake?.kernel),
    };
  });
}
