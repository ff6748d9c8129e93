// An error in a kernel leaves ripples in the solve. A cartoon of step edges has none, so they show in the difference
// between the two (Pan et al. 2014). So does faint texture, which is told apart by surviving the blur.
import { clip, reciprocal, scale, subtract } from "../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../imaging/core/plane.js";
import { padPeriodically } from "../imaging/core/tiling.js";
import { gaussian } from "../imaging/operators/filters.js";
import { filtered } from "../imaging/operators/fourier.js";
import { Deconvolver, type Observation } from "../imaging/solvers/deconvolver.js";
import { cartoon } from "./blind/l0.js";
import type { NonBlindStep } from "./deconvolve.js";

/** A larger difference is an edge that the two place differently, and a finer one is detail. */
const RIPPLE = { height: 0.1, sigma: 2.5 };
/** A frequency of which the kernel keeps this much power is half taken for ripples. */
const HALF_LOST = 0.04;

/** `sharp` is a solve of the observation with that kernel. */
function removeRinging(sharp: Plane, observation: Observation, kernel: Plane): Plane {
  return recycling(() => {
    const solver = new Deconvolver(observation, kernel);
    solver.restart(padPeriodically(sharp, solver.sharp));
    solver.refit();
    cartoon(solver, 1);
    const difference = gaussian(clip(subtract(sharp, solver.inside()), -RIPPLE.height, RIPPLE.height), RIPPLE.sigma);
    const lost = scale(reciprocal(solver.kernelPower, HALF_LOST), HALF_LOST);
    return subtract(sharp, solver.inside(filtered(padPeriodically(difference, solver.sharp), lost)));
  });
}

/** The same step, followed by the removal of its ripples from luma. */
export function withoutRinging(step: NonBlindStep): NonBlindStep {
  if (!("deconvolve" in step)) return step;
  return {
    deconvolve: (observation, kernel, options) =>
      removeRinging(step.deconvolve(observation, kernel, options), observation, kernel),
  };
}
