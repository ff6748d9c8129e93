// Xu, Zheng and Jia 2013: the kernel is fitted to a cartoon of step edges. The cartoon minimises |k∗x − y|² + λ Σ
// min(|∇x|² / ε², 1) (Eq. 5 and 6), which tends to the L0 norm of the gradient as ε falls. Each step thresholds the
// gradient (Eq. 11) and solves by FFT (Eq. 12).
import { dot, isPositive, sumOfSquares, total } from "../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { gradientPower } from "../../imaging/operators/fourier.js";
import { Deconvolver } from "../../imaging/solvers/deconvolver.js";
import { hardThresholdGradient, periodicGradient } from "../../imaging/solvers/priors.js";
import { atMaturity, type KernelFitData } from "./coarse-to-fine.js";
import { withStandardContrast } from "./pyramid.js";

/** λ. A new hypothesis keeps only the main edges, and a mature one finer edges too. */
const EDGE_COST = { young: 4e-3, mature: 4e-4 };
const EPSILON = { first: 0.7, last: 0.01, step: 1.4 };
/** The margin converges long before the edges do, so it is updated only in this many first steps. */
const REFITS = 3;

/** Solves for the picture, under the prior weight · |Dx − g|². `target` is Dᵀg, and `gain` is |D|². */
export type CartoonSolve = (target: Plane, gain: Plane, weight: number, step: number) => void;

export function cartoon(
  solver: Deconvolver,
  maturity: number,
  solve: CartoonSolve = solver.solve.bind(solver),
): KernelFitData {
  const lambda = atMaturity(EDGE_COST, maturity);
  const gain = gradientPower(solver.sharp);
  for (let epsilon = EPSILON.first, step = 0; epsilon > EPSILON.last; epsilon /= EPSILON.step, step++) {
    recycling(() => solve(hardThresholdGradient(solver.sharp, epsilon), gain, lambda / epsilon ** 2, step));
    if (step < REFITS) solver.refit();
  }
  return { sharp: periodicGradient(solver.sharp, EPSILON.last), blurred: periodicGradient(solver.filled) };
}

export function l0(solver: Deconvolver, maturity: number): KernelFitData {
  return cartoon(solver, maturity);
}

/** The energy that the picture's cartoon is left with under a kernel. Of two near kernels, the truer has the lower. */
export function cartoonEnergy(picture: Plane, kernel: Plane): number {
  return recycling(() => {
    const solver = new Deconvolver({ blurred: withStandardContrast(picture) }, kernel);
    // The first run fills in the margin.
    cartoon(solver, 1);
    const edges = total(solver.inside(isPositive(sumOfSquares(cartoon(solver, 1).sharp))));
    const residual = solver.residual(solver.sharp);
    return dot(residual, residual) + EDGE_COST.mature * edges;
  });
}
