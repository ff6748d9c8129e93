// Cho, Paris, Horn and Freeman 2011, section 4: alternates image and kernel steps, with the measured projections as a
// term of the kernel step (Eq. 17). They penalise the no-blur solution, and the image term covers the angles with no
// edges.
import { atMaturity, coarseToFine, type ImageStep } from "../../../deconvolution/blind/coarse-to-fine.js";
import { solveSparse } from "../../../deconvolution/hyper-laplacian.js";
import type { Correlations } from "../../../deconvolution/kernel-fit.js";
import { centroidOf, middleTap, tapsOf } from "../../../deconvolution/kernel.js";
import { add, addProduct, combine, divide, multiply, scale, subtract } from "../../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../../imaging/core/plane.js";
import { cutRegion } from "../../../imaging/core/regions.js";
import { applyCurve, curveOf } from "../../../imaging/core/samples.js";
import { periodicGradient } from "../../../imaging/solvers/priors.js";
import type { PhotoMethod } from "../method.js";
import { measureProjections, projectionEquations } from "./projections.js";

/** The weight of the projections, against that of the picture. */
const SHARE = 0.1;
/** The sparse prior is as strong as under this much noise. */
const SMOOTHING = { young: 0.15, mature: 0.03 };
const FAINTEST_EDGE = { young: 0.06, mature: 0.015 };
const BILATERAL = { reach: 2, tones: 0.05 };
const LIKENESS = curveOf(64, (square) => Math.exp(-4.5 * square));

/** Smooths away ringing, which the next kernel would otherwise be fitted to, and keeps edges. */
function bilateral(plane: Plane): Plane {
  const sum = createPlane(plane);
  const weights = createPlane(plane);
  for (let top = -BILATERAL.reach; top <= BILATERAL.reach; top++) {
    for (let left = -BILATERAL.reach; left <= BILATERAL.reach; left++) {
      recycling(() => {
        const other = cutRegion(plane, { ...plane, left, top });
        const gap = scale(subtract(other, plane), 1 / (3 * BILATERAL.tones));
        const weight = applyCurve(multiply(gap, gap), LIKENESS);
        addProduct(sum, weight, other);
        add(weights, weight, weights);
      });
    }
  }
  return divide(sum, weights, 0);
}

function withProjections(fromPlanes: Correlations, picture: Plane, kernel: Plane): Correlations {
  const measured = projectionEquations(
    measureProjections(picture, kernel.width >> 1),
    kernel,
    centroidOf(tapsOf(kernel)),
  );
  const gain = (SHARE * middleTap(fromPlanes.auto)) / (middleTap(measured.auto) + 1);
  return {
    auto: combine(fromPlanes.auto, 1, measured.auto, gain),
    cross: combine(fromPlanes.cross, 1, measured.cross, gain),
  };
}

export function radonMap(usesProjections = true): ImageStep {
  return (solver, maturity, kernel) => {
    solveSparse(solver, { noise: atMaturity(SMOOTHING, maturity), effort: 0.3 });
    return {
      blurred: periodicGradient(solver.filled),
      sharp: periodicGradient(bilateral(solver.sharp), atMaturity(FAINTEST_EDGE, maturity)),
      addConstraints: (found) => (usesProjections ? withProjections(found, solver.inside(solver.seen), kernel) : found),
    };
  };
}

export const radonMapMethod: PhotoMethod = {
  kind: "blind",
  purpose: "finds shake from straight edges and the rest of the photo together",
  needs: "one photo",
  paper: "Cho et al. 2011",
  estimate: (luma) => coarseToFine(luma, radonMap()),
};
