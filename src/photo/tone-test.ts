// Whether a photo's blur is better removed in linear light. It is under most cameras' tone curves. A scientific camera
// has none, and a file does not say which it has.
import { windowsOf } from "../deconvolution/blind/pyramid.js";
import { hyperLaplacian } from "../deconvolution/hyper-laplacian.js";
import { fromLight, toLight } from "../deconvolution/light.js";
import { magnitude, squareRoot, subtract, total } from "../imaging/core/arithmetic.js";
import { meanSquare } from "../imaging/core/metrics.js";
import { type Plane, recycling } from "../imaging/core/plane.js";
import type { Raster } from "../imaging/core/raster.js";
import { cutRegion } from "../imaging/core/regions.js";
import { blurRegion } from "../imaging/operators/blur.js";
import { periodicGradient } from "../imaging/solvers/priors.js";
import { analysedLuma } from "./downscale.js";

const WINDOW = { least: 700, inKernels: 5 };
/** Low, since the kernel was fitted to the coded values, and so leaves the smaller residual there either way. */
const RESIDUAL_WEIGHT = 0.1;

type Curve = (plane: Plane) => Plane;

/** The wrong curve leaves halos at strong edges, which raise the gradients. */
function costOfSolve(blurred: Plane, kernel: Plane, noise: number, decode: Curve, encode: Curve): number {
  return recycling(() => {
    const { width, height } = blurred;
    const edge = Math.min(kernel.width >> 1, Math.min(width, height) >> 2);
    const inner = { left: edge, top: edge, width: width - 2 * edge, height: height - 2 * edge };
    const solved = hyperLaplacian({ blurred: decode(blurred) }, kernel, { noise, effort: 1 });
    const steepness = cutRegion(magnitude(...periodicGradient(encode(solved))), inner);
    const residual = cutRegion(subtract(encode(blurRegion(solved, kernel)), blurred), inner);
    return Math.log(total(squareRoot(steepness)) + 1e-9) + RESIDUAL_WEIGHT * Math.log(meanSquare(residual) + 1e-12);
  });
}

export function isBlurredInLight(photo: Raster, { kernel, noise }: { kernel: Plane; noise: number }): boolean {
  const blurred = windowsOf(analysedLuma(photo), Math.max(WINDOW.least, WINDOW.inKernels * kernel.width))(0);
  const asItIs: Curve = (plane) => plane;
  const inLight = costOfSolve(blurred, kernel, noise, toLight, fromLight);
  return inLight < costOfSolve(blurred, kernel, noise, asItIs, asItIs);
}
