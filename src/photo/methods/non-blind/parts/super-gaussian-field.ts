// Liu, Dong, Gong, Zhang and Shi 2018: a Markov field in which every filter response has its own Gaussian variance (Eq.
// 4), and whose filters are learned from the photo.
import type { SolveOptions } from "../../../../deconvolution/problem.js";
import { OUTLIER_DEVIATIONS } from "../../../../deconvolution/hyper-laplacian.js";
import { addProduct, dot, mean, multiply, reciprocal, scale } from "../../../../imaging/core/arithmetic.js";
import { dotRows, eigensystem, matrixProduct, reshaped, rowsOf, stacked } from "../../../../imaging/core/matrices.js";
import { copyPlane, createPlane, type Plane, recycling } from "../../../../imaging/core/plane.js";
import { learnedTables } from "../../../../imaging/nn/onnx.js";
import { convolve, gatherResponses } from "../../../../imaging/operators/filter-bank.js";
import { conjugateGradient } from "../../../../imaging/solvers/conjugate-gradient.js";
import type { Observation } from "../../../../imaging/solvers/deconvolver.js";
import { filterPrior } from "./filter-prior.js";
import { warmStart } from "./gaussian-start.js";

/** λ, since eight filters cover each pixel. */
const FIELD_WEIGHT = 1 / 8;
const FIRST_VARIANCE = 1e-3;
const MIN_VARIANCE = 1e-7;
const ROUNDS = 6;
const SOLVER_STEPS = 8;

export const startingFilters = (): Plane => copyPlane(learnedTables("sgf").filters[0]);

/**
 * Eq. 8: each filter in turn becomes the one with the least weighted response that is orthogonal to the earlier ones.
 */
export function adaptFilters(bank: Plane, sharp: Plane, precisions: readonly Plane[]): Plane {
  return recycling(() => {
    const responses = convolve([sharp], bank);
    const asRows = (planes: Plane[]): Plane => reshaped(stacked(planes), sharp.data.length);
    const plain = asRows(responses);
    let free = eigensystem(dotRows(bank, bank)).vectors;
    const mixes = precisions.map((precision) => {
      const moment = recycling(() =>
        dotRows(asRows(responses.map((response) => multiply(response, precision))), plain),
      );
      const turned = matrixProduct(eigensystem(dotRows(matrixProduct(free, moment), free)).vectors, free);
      free = rowsOf(turned, 1, turned.height - 1);
      return rowsOf(turned, 0);
    });
    return matrixProduct(stacked(mixes), bank);
  });
}

/** Section 7: the picture under a known kernel. If it `isGaussian`, each filter has one variance for all its responses. */
export function solveField(
  observation: Observation,
  kernel: Plane,
  { noise }: SolveOptions,
  isGaussian = false,
): Plane {
  return recycling(() => {
    const solver = warmStart(observation, kernel, noise);
    const bank = startingFilters();
    const posterior = createPlane(solver.sharp, FIRST_VARIANCE);
    // λδ² / γ, where γ = (Jx)² + J²∗v (Eq. 9).
    const weightsNow = (): Plane[] => {
      const spreads = convolve([posterior], multiply(bank, bank));
      return convolve([solver.sharp], bank).map((response, j) => {
        const own = addProduct(spreads[j], response, response);
        const variance = isGaussian ? createPlane(own, mean(own)) : own;
        return scale(reciprocal(variance, MIN_VARIANCE), FIELD_WEIGHT * noise ** 2);
      });
    };
    for (let round = 0; round < ROUNDS; round++) {
      recycling(() => void copyPlane(adaptFilters(bank, solver.sharp, weightsNow()), bank));
      recycling(() => {
        const weights = weightsNow();
        const { normal, preconditioner } = filterPrior(solver, bank)(weights);
        const target = solver.adjoint(solver.filled);
        solver.restart(conjugateGradient(normal, target, solver.sharp, SOLVER_STEPS, preconditioner));
        solver.refit(OUTLIER_DEVIATIONS * noise);
        // v is the inverse of the diagonal of the normal equations (Eq. 7).
        const diagonal = scale(gatherResponses(weights, multiply(bank, bank)), 1, dot(kernel, kernel));
        scale(reciprocal(diagonal), noise ** 2, 0, posterior);
      });
    }
    return solver.inside();
  });
}
