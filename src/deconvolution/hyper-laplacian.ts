// Deconvolution under a hyper-Laplacian prior (Krishnan and Fergus 2009): photos have few large derivatives.
// As in Levin et al. 2007, second derivatives count too, which keeps shading from breaking into steps.
import { addProduct, combine, multiply, reciprocal, scale } from "../imaging/core/arithmetic.js";
import { copyPlane, createPlane, type Plane, recycling, scratchPlane } from "../imaging/core/plane.js";
import { filtered, gradientPower } from "../imaging/operators/fourier.js";
import { conjugateGradient } from "../imaging/solvers/conjugate-gradient.js";
import { Deconvolver } from "../imaging/solvers/deconvolver.js";
import { hardThresholdGradient, shrinkSparse } from "../imaging/solvers/priors.js";
import type { Deconvolution, SolveOptions } from "./problem.js";

const SECOND_ORDER_WEIGHT = 0.7;
/** Derivatives below this are zeroed in each round. It affects the speed of convergence more than the result. */
const THRESHOLD = 0.02;
/** The prior's weight, against |k∗x − y|², is this times the noise to the power 1.3. */
const PRIOR_WEIGHT = 0.087;
const ROUNDS = 30;
/** A residual of more standard deviations than this is weighted down as an outlier. */
export const OUTLIER_DEVIATIONS = 8;

const MARGIN = { stiffness: 0.015, steps: 10 };

/** Solves for the margin under a Gaussian prior. With a wide kernel, `refit` alone would take hundreds of rounds. */
function initialiseMargin(solver: Deconvolver, steps: number): void {
  const inverse = reciprocal(combine(solver.kernelPower, 1, gradientPower(solver.sharp), MARGIN.stiffness));
  const normal = (x: Plane): Plane =>
    combine(solver.adjoint(multiply(solver.weight, solver.apply(x))), 1, hardThresholdGradient(x, 0), MARGIN.stiffness);
  const target = solver.adjoint(multiply(solver.weight, solver.seen));
  solver.restart(conjugateGradient(normal, target, solver.sharp, steps, (residual) => filtered(residual, inverse)));
  solver.refit();
}

/** Leaves the result in the solver, with its margin filled in to match. */
export function solveSparse(solver: Deconvolver, { noise, effort }: SolveOptions): Deconvolver {
  recycling(() => {
    recycling(() => initialiseMargin(solver, effort * MARGIN.steps));
    const { sharp } = solver;
    const laplacian = gradientPower(sharp);
    const gain = addProduct(copyPlane(laplacian), scale(laplacian, SECOND_ORDER_WEIGHT ** 2), laplacian);
    const duals = Array.from({ length: 5 }, () => createPlane(sharp));
    const target = scratchPlane(sharp);
    const weight = (PRIOR_WEIGHT * noise ** 1.3) / THRESHOLD ** 1.25;
    for (let round = 0; round < effort * ROUNDS; round++) {
      if (round > 0) solver.refit(OUTLIER_DEVIATIONS * noise);
      shrinkSparse(sharp, duals, THRESHOLD, SECOND_ORDER_WEIGHT, target);
      solver.solve(target, gain, weight);
    }
  });
  return solver;
}

export const hyperLaplacian: Deconvolution = (observation, kernel, options) =>
  recycling(() => solveSparse(new Deconvolver(observation, kernel), options).inside());
