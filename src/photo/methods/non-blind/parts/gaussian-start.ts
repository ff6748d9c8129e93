// The starting point of the learned methods: the MAP estimate under a Gaussian prior on gradients.
import { OUTLIER_DEVIATIONS, solveSparse } from "../../../../deconvolution/hyper-laplacian.js";
import { combine, divide, mean, multiply } from "../../../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../../../imaging/core/plane.js";
import { gradientPower } from "../../../../imaging/operators/fourier.js";
import { Deconvolver, type Observation } from "../../../../imaging/solvers/deconvolver.js";

/** The prior's weight, in variances of the noise. The models were trained with it. */
const PRIOR_WEIGHT = 150;

/** A solver with a rough hyper-Laplacian result. This fills in the margin, which is slow under a weak prior. */
export function warmStart(observation: Observation, kernel: Plane, noise: number): Deconvolver {
  const solver = solveSparse(new Deconvolver(observation, kernel), { noise, effort: 0.6 });
  solver.refit(OUTLIER_DEVIATIONS * noise);
  return solver;
}

/** The `unit` is the deviation of the noise that is left in the solver's picture. */
export function gaussianStart(
  observation: Observation,
  kernel: Plane,
  noise: number,
  priorWeight = PRIOR_WEIGHT,
): { solver: Deconvolver; unit: number } {
  const solver = warmStart(observation, kernel, noise);
  const unit = recycling(() => {
    const laplacian = gradientPower(solver.sharp);
    const weight = priorWeight * noise ** 2;
    solver.solve(createPlane(solver.sharp), laplacian, weight);
    const gain = combine(solver.kernelPower, 1, laplacian, weight);
    return noise * Math.sqrt(mean(divide(solver.kernelPower, multiply(gain, gain), 1e-20)));
  });
  return { solver, unit };
}
