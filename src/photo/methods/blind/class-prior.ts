// Anwar 2018, chapter 3: sharp examples of the picture's class supply the frequencies that the blur removed. In each ring
// of frequencies, the sharp picture is drawn towards a sparse mix of the examples (Eq. 3.4), with no prior on edges.
import { borderMask, type Estimate } from "../../../deconvolution/blind/coarse-to-fine.js";
import { edgeSharpness, SHORTEST_SHAKE, validateKernel } from "../../../deconvolution/blind/validation.js";
import { correlate, fitKernel } from "../../../deconvolution/kernel-fit.js";
import {
  centred,
  impulse,
  kernelOf,
  pruneKernel,
  rescaled,
  streakLength,
  tapsOf,
} from "../../../deconvolution/kernel.js";
import { multiply, reciprocal, scale } from "../../../imaging/core/arithmetic.js";
import { variance } from "../../../imaging/core/metrics.js";
import { sumOf } from "../../../imaging/core/numbers.js";
import { type Plane, recycling, type Size } from "../../../imaging/core/plane.js";
import { padPeriodically, padWithZeros } from "../../../imaging/core/tiling.js";
import { fft, gradientPower, scaleSpectrum } from "../../../imaging/operators/fourier.js";
import { resizeAntialiased, shrunkSize } from "../../../imaging/operators/resample.js";
import { Deconvolver } from "../../../imaging/solvers/deconvolver.js";
import { periodicGradient } from "../../../imaging/solvers/priors.js";
import type { PhotoMethod } from "../method.js";
import { mixOfExamples, type Ring, ringsOf } from "./frequency-bands.js";

/** The working size. Examples do not align well enough for a larger one to help. */
const LONGEST_SIDE = 160;
/** The kernel's radius grows in this many stages, to this share of the shorter side. */
const GROWTH = { stages: 5, share: 1 / 9 };
/** β falls over the rounds of each stage, so that the photo takes over from the examples. */
const PRIOR_WEIGHT = { first: 1, last: 0.05, rounds: 8 };
const KERNEL_FIT = { ridge: 0.1, steps: 30 };
const KERNEL_NOISE = 0.025;
/** Examples that sit a little apart from a sharp picture can pass for a shake. Its edges are then sharper than this. */
const MAX_EDGE_SHARPNESS = 0.4;

/** Blur hardly changes the global contrast, so that is used to match the examples' exposure. */
const contrastOf = (plane: Plane): number => Math.sqrt(variance(plane) + 1e-6);

function ringsFor(picture: Plane, examples: readonly Plane[], size: Size): Ring[] {
  const gain = (contrastOf(picture) * examples.length) / sumOf(examples.map(contrastOf));
  return recycling(() =>
    ringsOf(
      examples.map((example) =>
        recycling(() => fft(padPeriodically(scale(resizeAntialiased(example, picture), gain), size))),
      ),
    ),
  );
}

/** Algorithm 1. It gives each stage's kernel. With no examples, every ring is drawn towards 0. */
function fitByExamples(picture: Plane, examples: readonly Plane[]): Plane[] {
  const reach = Math.round(GROWTH.share * Math.min(picture.width, picture.height));
  const solver = new Deconvolver({ blurred: picture }, impulse(reach));
  const rings = examples.length > 0 ? ringsFor(picture, examples, solver.sharp) : [];
  const trusted = padWithZeros(borderMask(picture, impulse(reach >> 1)), solver.sharp);
  // The data term counts gradients as well as intensities (Eq. 3.11), which eases the prior by this much.
  const ease = reciprocal(gradientPower(solver.sharp), 1);
  const { first, last, rounds } = PRIOR_WEIGHT;
  let kernel = impulse();
  return Array.from({ length: GROWTH.stages }, (_, stage) => {
    kernel = kernelOf(tapsOf(kernel), Math.ceil((reach * (stage + 1)) / GROWTH.stages));
    for (let round = 0; round < rounds; round++) {
      kernel = recycling(() => {
        const target = scaleSpectrum(mixOfExamples(fft(solver.sharp), rings), ease);
        solver.solveSpectrum({ target, gain: ease }, first * (last / first) ** (round / (rounds - 1)));
        solver.refit();
        const edges = periodicGradient(solver.sharp).map((plane) => multiply(plane, trusted));
        const fit = fitKernel(correlate(edges, periodicGradient(solver.filled), kernel), kernel, KERNEL_FIT);
        return pruneKernel(fit, 0.04, 0.03) ?? kernel;
      });
      solver.useKernel(kernel);
    }
    return centred(kernel);
  });
}

/** The `examples` have the picture's framing. */
export function classPrior(luma: Plane, examples: readonly Plane[]): Estimate {
  return recycling(() => {
    const factor = Math.max(1, luma.width / LONGEST_SIDE, luma.height / LONGEST_SIDE);
    const picture = resizeAntialiased(luma, shrunkSize(luma, factor));
    // Given room, a kernel also takes up the differences between the picture and the examples.
    const isPlausible = (kernel: Plane): boolean => validateKernel(picture, kernel).verdict !== "uncertain";
    const found = fitByExamples(picture, examples).findLast(isPlausible) ?? impulse();
    const isBlurred = streakLength(found) > SHORTEST_SHAKE && edgeSharpness(picture) < MAX_EDGE_SHARPNESS;
    const verdict = isBlurred ? "blurred" : "sharp";
    return { kernel: centred(rescaled(found, factor)), verdict, kernelNoise: KERNEL_NOISE };
  });
}

export const classPriorMethod: PhotoMethod = {
  kind: "blind-by-examples",
  purpose: "finds shake in a small picture of a known kind, such as a face",
  needs: "one photo, and --examples that are framed like it",
  paper: "Anwar 2018, chapter 3",
  extras: { examples: "required" },
  examplesSide: LONGEST_SIDE,
  estimate: classPrior,
};
