// Wang, Wang, Li and Bilen 2019: the picture is the output of an untrained hourglass network on noise, and the
// architecture is the only prior (Eq. 6). If the kernel is an estimate, a second hourglass that ends in a softmax
// refines it (Eq. 7).
import { cartoonEnergy } from "../../../deconvolution/blind/l0.js";
import type { SolveOptions } from "../../../deconvolution/problem.js";
import { combine, dot, mapPlane, multiply, reciprocal, scale, total } from "../../../imaging/core/arithmetic.js";
import { copyPlane, type Plane, recycling, type Size } from "../../../imaging/core/plane.js";
import { type Random, seededRandom, uniformPlane } from "../../../imaging/core/random.js";
import { padPeriodically } from "../../../imaging/core/tiling.js";
import { fittingSize, hourglass, type Shape } from "../../../imaging/nn/autodiff/hourglass.js";
import { sigmoid, softened, softmax, sum, unfolded } from "../../../imaging/nn/autodiff/layers.js";
import { constant, Tape, type Tensor } from "../../../imaging/nn/autodiff/tape.js";
import { Weights } from "../../../imaging/nn/autodiff/weights.js";
import { spectrumKernel } from "../../../imaging/operators/blur.js";
import { gaussian } from "../../../imaging/operators/filters.js";
import { conjugateProduct, fft, filtered, gradientPower } from "../../../imaging/operators/fourier.js";
import { shrunkSize } from "../../../imaging/operators/resample.js";
import { Deconvolver, type Observation } from "../../../imaging/solvers/deconvolver.js";
import { NEEDS_KERNEL, type PhotoMethod } from "../method.js";
import { warmStart } from "./parts/gaussian-start.js";
import { vem, vemMethod } from "./vem.js";

const PICTURE_NET: Shape = { inputs: 8, outputs: 4, widths: [16, 32, 32], gain: 1 };
const KERNEL_NET: Shape = { inputs: 8, outputs: 4, widths: [8, 8], gain: 0.1 };
const STEPS = 900;
const BLIND_EFFORT = 0.5;
const RATES = { picture: 0.015, kernel: 2e-4 };
/** Noise of this share of its range is added to the input at each step. */
const JITTER = 0.1;
/**
 * The residual is amplified where the kernel is weak, down to this power. Those frequencies would take thousands of
 * steps.
 */
const weakestUnder = (noise: number): number => 0.01 + 100 * noise ** 2;
/** The kernel is held fixed until the picture has roughly converged. */
const FIRST_KERNEL_STEP = 120;
/** The share of each step in the running mean. */
const RECENCY = 0.04;
/** The network cannot draw all the detail, so a last solve adds what the photo holds. In variances of the noise. */
const NETWORK_WEIGHT = 150;

/** An hourglass on fixed noise, whose four outputs are the 2x2 blocks of one plane. */
function generator(weights: Weights, shape: Shape, size: Size, random: Random, jitter: number): (tape: Tape) => Tensor {
  const { width, height } = fittingSize(shrunkSize(size, 2), shape);
  const network = hourglass(weights, shape);
  const noise = uniformPlane({ width, height: height * shape.inputs }, random);
  return (tape) => {
    const input = combine(noise, 1, uniformPlane(noise, random), jitter);
    return unfolded(tape, network(tape, constant(input, shape.inputs)), size);
  };
}

export function fitNetworks(
  observation: Observation,
  start: Plane,
  options: SolveOptions,
): { sharp: Plane; kernel: Plane } {
  const { noise, effort, isKernelGuessed, seed = 0, onProgress } = options;
  return recycling(() => {
    const solver = new Deconvolver(observation, start);
    const random = seededRandom(seed);
    const pictureWeights = new Weights(random);
    const kernelWeights = new Weights(random);
    const drawPicture = generator(pictureWeights, PICTURE_NET, solver.sharp, random, JITTER);
    const drawKernel = generator(kernelWeights, KERNEL_NET, start, random, 0);
    const halo = gaussian(start, 1);
    const logStart = constant(mapPlane(start, (i) => Math.log(start.data[i] + 0.05 * halo.data[i] + 1e-6)));
    const emphasis = scale(reciprocal(solver.kernelPower, weakestUnder(noise)), 1 / (total(solver.weight) + 1));
    const average = copyPlane(solver.sharp);
    const lastKernel = copyPlane(start);
    const steps = Math.ceil(effort * STEPS);
    for (let step = 0; step < steps; step++) {
      const isExplained = recycling(() => {
        const tape = new Tape();
        const sharp = sigmoid(tape, softened(tape, drawPicture(tape)));
        const kernel =
          isKernelGuessed && step >= FIRST_KERNEL_STEP
            ? softmax(tape, sum(tape, drawKernel(tape), logStart))
            : undefined;
        if (kernel) solver.useKernel(copyPlane(kernel.values, lastKernel));
        const misfit = multiply(filtered(solver.residual(sharp.values), emphasis), solver.weight);
        sharp.grad = solver.adjoint(misfit);
        if (kernel) kernel.grad = spectrumKernel(conjugateProduct(fft(sharp.values), fft(misfit)), start);
        tape.backward();
        pictureWeights.step(RATES.picture * Math.min(1, (step + 1) / 10, 2.1 - (2 * step) / steps));
        kernelWeights.step(RATES.kernel);
        combine(average, 1 - RECENCY, sharp.values, RECENCY, average);
        const left = solver.residual(average);
        return dot(left, left) < noise ** 2 * dot(solver.weight, solver.weight);
      });
      // Early stopping: a smaller residual would fit the noise.
      if (isExplained) break;
      onProgress?.(step / steps);
    }
    return { sharp: solver.inside(average), kernel: lastKernel };
  });
}

/**
 * A blind run gives only its kernel, since the network's picture is poorer than a solve's. The kernel can also shrink, to
 * make up for that soft picture, so it replaces the `start` only if it explains the photo better.
 */
function refinedKernel(observation: Observation, start: Plane, options: SolveOptions): Plane {
  const { kernel } = fitNetworks(observation, start, { ...options, effort: BLIND_EFFORT * options.effort });
  return cartoonEnergy(observation.blurred, kernel) < cartoonEnergy(observation.blurred, start) ? kernel : start;
}

export function dikp(observation: Observation, kernel: Plane, options: SolveOptions): Plane {
  return recycling(() => {
    if (options.isKernelGuessed) return vem(observation, refinedKernel(observation, kernel, options), options);
    const solver = warmStart(observation, kernel, options.noise);
    const drawn = padPeriodically(fitNetworks(observation, kernel, options).sharp, solver.sharp);
    solver.pullTowards(drawn, scale(gradientPower(drawn), NETWORK_WEIGHT * options.noise ** 2));
    return solver.inside();
  });
}

export const dikpMethod: PhotoMethod = {
  kind: "non-blind",
  purpose: "draws the picture, and a guessed kernel, from untrained networks; slow",
  needs: NEEDS_KERNEL,
  paper: "Wang et al. 2019",
  models: vemMethod.models,
  step: { deconvolve: dikp },
  isSlow: true,
};
