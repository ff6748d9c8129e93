// Xu, Zheng and Jia 2013: fit the kernel to a cartoon of step edges. The cartoon minimises
// |k∗x − y|² + λ Σ min(|∇x|² / ε², 1), a loss that hardens towards a count of edges as ε falls.
import { slopePower } from "../../imaging/fourier.js";
import { scratchPlane } from "../../imaging/plane.js";
import { keepSteepSlopes, slopes } from "../../imaging/priors.js";
import type { ImageStep } from "./coarse-to-fine.js";

/** λ: a new guess sees only the main edges, a mature one finer ones too. */
const EDGE_COST = { young: 4e-3, mature: 4e-4 };
const EPSILON = { first: 0.7, last: 0.01, step: 1.4 };
/** The margin settles long before the edges do. */
const REFITS = 3;

export const l0: ImageStep = (solver, maturity) => {
  const lambda = EDGE_COST.young * (EDGE_COST.mature / EDGE_COST.young) ** maturity;
  const [gain, target] = [slopePower(solver.sharp), scratchPlane(solver.sharp)];
  for (let epsilon = EPSILON.first, step = 0; epsilon > EPSILON.last; epsilon /= EPSILON.step, step++) {
    solver.solve(keepSteepSlopes(solver.sharp, epsilon, target), gain, lambda / epsilon ** 2);
    if (step < REFITS) solver.refit();
  }
  return slopes(solver.sharp, EPSILON.last);
};
