// A patch from both exposures (Tallón et al., Eq. 21 to 27). It minimises
//   β₁|k∗x − long|² + β₂|x − short|² + 2λα₁·TV(x) + (1 − λ)α₂|Cx|²,
// where C is the Laplacian, whose term is the SAR prior. Every α and β is estimated from x as the solve goes on.
import { combine, dot, magnitude, mean, multiply, scale, subtract } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { padPeriodically } from "../../imaging/core/tiling.js";
import { gradientPower } from "../../imaging/operators/fourier.js";
import { Deconvolver, type Observation } from "../../imaging/solvers/deconvolver.js";
import { hardThresholdGradient, periodicGradient, shrinkVariation } from "../../imaging/solvers/priors.js";

export interface PatchProblem {
  readonly long: Observation & { readonly weight: Plane };
  readonly short: Plane;
  /** A denoised estimate to start from. */
  readonly start: Plane;
  readonly kernel: Plane;
  /** The variances of the noise measured in each exposure. */
  readonly noise: { readonly long: number; readonly short: number };
}

/** λ and 1 − λ. The paper tries eleven values of λ in each patch, and settles between 0.4 and 0.8. */
const PRIORS = { tv: 0.7, sar: 0.3 };
/** Gradients below this are zeroed in each round. */
const THRESHOLD = 0.03;
const MIN_VARIANCE = (0.5 / 255) ** 2;
const ROUNDS_PER_ESTIMATE = 4;

const meanSquare = (plane: Plane): number => dot(plane, plane) / plane.data.length;

export function solvePatch(
  { long, short, start, kernel, noise }: PatchProblem,
  rounds: number,
  priors = PRIORS,
): Plane {
  return recycling(() => {
    const solver = new Deconvolver(long, kernel);
    const { sharp } = solver;
    const seen = padPeriodically(short, sharp);
    const laplacian = gradientPower(sharp);
    const bend = multiply(laplacian, laplacian);
    const duals = [createPlane(sharp), createPlane(sharp)];
    solver.restart(padPeriodically(start, sharp));

    let weights = { variance: 1, beta2: 0, alpha1: 0, alpha2: 0 };
    for (let round = 0; round < rounds; round++) {
      recycling(() => {
        if (round % ROUNDS_PER_ESTIMATE === 0) {
          const x = solver.inside();
          const residual = multiply(subtract(solver.inside(solver.reblurred()), long.blurred), long.weight);
          // The paper drops the posterior variance from Eq. 24 to 27, so a β can diverge. The measured noise bounds it
          // here.
          const shortVariance = Math.max(meanSquare(subtract(x, short)), noise.short, MIN_VARIANCE);
          weights = {
            variance: Math.max(meanSquare(residual), noise.long, MIN_VARIANCE),
            beta2: 1 / shortVariance,
            alpha1: 0.5 / (mean(magnitude(...periodicGradient(x))) + Math.sqrt(noise.short) * 0.1 + 1e-3),
            alpha2: 1 / (meanSquare(hardThresholdGradient(x, 0)) + noise.short + 1e-4),
          };
        }
        const { variance, beta2, alpha1, alpha2 } = weights;
        solver.refit(4 * Math.sqrt(variance));
        const split = (priors.tv * alpha1) / THRESHOLD;
        const target = combine(shrinkVariation(sharp, duals, THRESHOLD), split, seen, beta2);
        solver.solve(target, combine(scale(laplacian, split, beta2), 1, bend, priors.sar * alpha2), variance);
      });
    }
    return solver.inside();
  });
}
