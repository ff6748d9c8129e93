// Liu, Dong, Gong, Zhang and Shi 2018, blind. The field's own solve keeps an edge as soft as it finds it, and so stays
// near the no-blur solution. This step splits the problem instead, and lowers the responses' least variance by degrees.
import { atMaturity, coarseToFine, type ImageStep } from "../../../deconvolution/blind/coarse-to-fine.js";
import { addProduct, dot, multiply, ramp, reciprocal, sumOfSquares, total } from "../../../imaging/core/arithmetic.js";
import { copyPlane, type Plane, recycling } from "../../../imaging/core/plane.js";
import { bankPowers, convolve, gatherResponses, weightedSum } from "../../../imaging/operators/filter-bank.js";
import { periodicGradient } from "../../../imaging/solvers/priors.js";
import type { PhotoMethod } from "../method.js";
import { adaptFilters, solveField, startingFilters } from "../non-blind/parts/super-gaussian-field.js";

/** d in Eq. 10: the noise's variance is at least this. */
const NOISE_FLOOR = { young: 1e-3, mature: 1e-4 };
/** The rest of the residual is the kernel's error, and the texture that the field has removed. */
const RESIDUAL_SHARE = 0.5;
/** λ, for responses whose variance is about eight times that of one filter's. */
const FIELD_WEIGHT = 4;
/** A response of less variance than this is taken for noise. It falls in each of the steps. */
const LEAST_VARIANCE = { first: 2, last: 6e-4, steps: 13 };
const MIN_VARIANCE = 1e-4;
/** The margin is refitted before this step, and the filters are learned in it. */
const LEARNING_STEP = 3;
const FAINTEST_EDGE = 0.01;

/**
 * γ = (Jx)² + J²∗v (Eq. 9). The responses' energy approximates the posterior variance v, which is high where they are.
 */
function variancesOf(responses: readonly Plane[]): Plane[] {
  const shared = sumOfSquares(responses);
  return responses.map((response) => addProduct(copyPlane(shared), response, response));
}

/** Either update can be left out: that of the noise (Eq. 10), or of the filters (Eq. 8). */
export function sgf({ learnsNoise = true, learnsFilters = true } = {}): ImageStep {
  return (solver, maturity) => {
    const bank = startingFilters();
    // It is the same for every orthonormal bank.
    const gain = weightedSum(bankPowers(bank, solver.sharp), Array<number>(bank.height).fill(1));
    const residual = solver.residual(solver.sharp);
    const noise =
      atMaturity(NOISE_FLOOR, maturity) +
      (learnsNoise ? (RESIDUAL_SHARE * dot(residual, residual)) / total(solver.weight) : 0);
    const { first, last, steps } = LEAST_VARIANCE;
    for (let step = 0; step < steps; step++) {
      recycling(() => {
        if (learnsFilters && step === LEARNING_STEP) {
          const precisions = variancesOf(convolve([solver.sharp], bank)).map((own) => reciprocal(own, MIN_VARIANCE));
          copyPlane(adaptFilters(bank, solver.sharp, precisions), bank);
        }
        const least = first * (last / first) ** (step / (steps - 1));
        const responses = convolve([solver.sharp], bank);
        const kept = variancesOf(responses).map((variance, j) =>
          multiply(responses[j], ramp(variance, 0.7 * least, 1.4 * least, variance), variance),
        );
        solver.solve(gatherResponses(kept, bank), gain, (FIELD_WEIGHT * noise) / least);
      });
      if (step < LEARNING_STEP) solver.refit();
    }
    return { sharp: periodicGradient(solver.sharp, FAINTEST_EDGE), blurred: periodicGradient(solver.filled) };
  };
}

export const sgfMethod: PhotoMethod = {
  kind: "blind",
  purpose: "finds shake, or undoes a --kernel, with filters that it learns from the photo",
  needs: "one photo",
  paper: "Liu et al. 2018",
  models: ["sgf.onnx"],
  estimate: (luma) => coarseToFine(luma, sgf()),
  step: { deconvolve: solveField },
};
