// Xu, Chen and Li 2020: adds a weighted Schatten p-norm on stacks of similar patches to the L0 prior (Eq. 9). Shrinking
// their small singular values removes texture and noise, and keeps the main edges.
import { coarseToFine, type KernelFitData } from "../../../deconvolution/blind/coarse-to-fine.js";
import { cartoon } from "../../../deconvolution/blind/l0.js";
import { reshaped, withSingularValues } from "../../../imaging/core/matrices.js";
import { type Plane, recycling } from "../../../imaging/core/plane.js";
import {
  gatherPatches,
  gridCorners,
  nearestPatches,
  PatchMean,
  removeMeans,
  restoreMeans,
} from "../../../imaging/operators/patches.js";
import type { Deconvolver } from "../../../imaging/solvers/deconvolver.js";
import { periodicGradient } from "../../../imaging/solvers/priors.js";
import type { PhotoMethod } from "../method.js";

const SIDE = 8;
const GROUP = 10;
const REACH = 7;
const P = 0.9;
/** The standard deviation of the texture to remove. */
const TEXTURE = 0.05;
const FAINTEST_EDGE = 0.01;

/** Generalised soft thresholding (Zuo et al. 2013): the σ ≥ 0 that minimises ½(σ − value)² + weight · σᵖ. */
export function shrinkByPower(value: number, weight: number, p = P): number {
  const knee = (2 * weight * (1 - p)) ** (1 / (2 - p));
  if (value <= knee + weight * p * knee ** (p - 1)) return 0;
  let shrunk = value;
  for (let round = 0; round < 6; round++) shrunk = value - weight * p * shrunk ** (p - 1);
  return shrunk;
}

/** Shrinks a singular value, the more so the less of it is signal (Eq. 23 to 26). */
function shrinkSingular(value: number): number {
  const signal = Math.sqrt(Math.max(0, value ** 2 - SIDE ** 2 * TEXTURE ** 2));
  return shrinkByPower(value, (2 * Math.sqrt(2 * GROUP) * TEXTURE ** 2) / (signal ** (1 / P) + 1e-8));
}

export function lowRank(plane: Plane): Plane {
  const result = new PatchMean(plane);
  for (const corner of gridCorners(plane, SIDE, SIDE)) {
    recycling(() => {
      const own = reshaped(gatherPatches(plane, SIDE, Float32Array.of(corner)), SIDE);
      const others = nearestPatches(plane, own, corner, REACH, GROUP).filter((match) => match.corner !== corner);
      const corners = Float32Array.of(corner, ...others.slice(0, GROUP - 1).map((match) => match.corner));
      const stack = gatherPatches(plane, SIDE, corners);
      const means = removeMeans(stack);
      result.add(restoreMeans(withSingularValues(stack, shrinkSingular), means), corners);
    });
  }
  return result.result();
}

/** The low-rank step comes last, as when β has grown large. Any earlier, the data term brings the noise back. */
export function schatten(solver: Deconvolver, maturity: number, _kernel: Plane, simplify = lowRank): KernelFitData {
  const { blurred } = cartoon(solver, maturity);
  return { sharp: periodicGradient(simplify(solver.sharp), FAINTEST_EDGE), blurred };
}

export const schattenMethod: PhotoMethod = {
  kind: "blind",
  purpose: "finds shake in textured or noisy photos, by a low-rank prior",
  needs: "one photo",
  paper: "Xu, Chen and Li 2020",
  estimate: (luma) => coarseToFine(luma, schatten),
};
