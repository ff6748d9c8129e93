// Cho, Paris, Horn and Freeman 2011: measures the kernel's projections at straight edges, and inverts them (Eq. 12). It
// needs no latent image and no coarse-to-fine loop.
import type { Estimate } from "../../../deconvolution/blind/coarse-to-fine.js";
import { fitKernel } from "../../../deconvolution/kernel-fit.js";
import { impulse, pruneKernel } from "../../../deconvolution/kernel.js";
import type { Plane } from "../../../imaging/core/plane.js";
import type { PhotoMethod } from "../method.js";
import { tryEachScale } from "./best-scale.js";
import { measureProjections, projectionEquations } from "./projections.js";

/** The paper asks the user for the kernel's size. */
const RADII = [4, 5, 6, 7];
const FEWEST_ANGLES = 4;
const KERNEL_NOISE = 0.035;

export function invertProjections(picture: Plane, radius: number, isAligned = true): Plane {
  const projections = measureProjections(picture, radius, isAligned);
  const start = impulse(radius);
  if (projections.length < FEWEST_ANGLES) return start;
  const fit = fitKernel(projectionEquations(projections, start), start, { ridge: 0.02, steps: 150 });
  return pruneKernel(fit, 0.08, 0.03) ?? start;
}

export function radon(luma: Plane, isAligned = true): Estimate {
  const find = (picture: Plane): Plane[] => RADII.map((radius) => invertProjections(picture, radius, isAligned));
  return tryEachScale(luma, { find, kernelNoise: KERNEL_NOISE });
}

export const radonMethod: PhotoMethod = {
  kind: "blind",
  purpose: "reads a short shake off straight edges alone",
  needs: "one photo with clean edges at many angles",
  paper: "Cho et al. 2011",
  estimate: radon,
};
