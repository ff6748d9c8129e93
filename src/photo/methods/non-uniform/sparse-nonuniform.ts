// Zhang and Wipf 2013: every gradient has its own variance, coupled to the noise and to the norm of the local kernel
// (Eq. 14). Flat or heavily blurred parts then get less weight, with no edge selection.
import type { Correlations } from "../../../deconvolution/kernel-fit.js";
import {
  addProduct,
  combine,
  dot,
  multiply,
  reciprocal,
  scale,
  squareRoot,
  subtract,
} from "../../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../../imaging/core/plane.js";
import { filtered } from "../../../imaging/operators/fourier.js";
import { conjugateGradient } from "../../../imaging/solvers/conjugate-gradient.js";
import { periodicGradient } from "../../../imaging/solvers/priors.js";
import type { PhotoMethod } from "../method.js";
import { type Cell, type CellStep, equationsOf } from "./cells.js";
import { poseField } from "./estimate-poses.js";

/** d / n in Eq. 39, which the noise's variance λ cannot fall below. */
const NOISE_FLOOR = 1e-4;
const MIN_VARIANCE = 1e-5;
const UPDATES = 3;
const SOLVER_STEPS = 4;

/** The γ that minimises x² / γ + log(λ + γq) (Eq. 15), where q is the local kernel's squared norm. */
function varianceOf(sharp: Plane, noiseOverEnergy: number): Plane {
  const square = multiply(sharp, sharp);
  return combine(square, 0.5, squareRoot(multiply(square, scale(square, 1, 4 * noiseOverEnergy))), 0.5);
}

function updateCell(
  cell: Cell,
  sharp: readonly Plane[],
  kernel: Plane,
  noise: number,
  energy: number,
): Correlations & { misfit: number } {
  const { solver, window } = cell;
  const blurred = periodicGradient(solver.filled);
  let posteriorSum = 0;
  let misfit = 0;
  sharp.forEach((derivative, way) => {
    const target = solver.adjoint(blurred[way]);
    const holdOn = (): Plane => scale(reciprocal(varianceOf(derivative, noise / energy), MIN_VARIANCE), noise);
    for (let update = 0; update < UPDATES; update++) {
      recycling(() => {
        const hold = holdOn();
        const inverse = reciprocal(hold, dot(kernel, kernel));
        const normal = (x: Plane): Plane => addProduct(filtered(x, solver.kernelPower), hold, x);
        conjugateGradient(normal, target, derivative, SOLVER_STEPS, (residual) => multiply(residual, inverse));
      });
    }
    // z, each gradient's posterior variance (Eq. 28).
    posteriorSum += noise * dot(reciprocal(holdOn(), energy), window);
    const residual = subtract(solver.apply(derivative), blurred[way]);
    misfit += dot(multiply(residual, window), residual);
  });
  const { auto, cross } = equationsOf(cell, { sharp, blurred }, kernel);
  auto.data[auto.data.length >> 1] += posteriorSum;
  return { auto, cross, misfit: misfit + energy * posteriorSum };
}

/** If it is not `coupled`, every local kernel's norm is taken to be 1, as in the paper's ablation. */
export function sparseNonuniform(cells: readonly Cell[], isCoupled = true): ReturnType<CellStep> {
  const latent = cells.map(({ solver }) => periodicGradient(solver.filled));
  const count = cells.reduce((sum, { window }) => sum + 2 * dot(window, window), 1);
  let misfit = 0;
  return (kernels) => {
    const noise = misfit / count + NOISE_FLOOR;
    const found = cells.map((cell, c) =>
      recycling(() => updateCell(cell, latent[c], kernels[c], noise, isCoupled ? dot(kernels[c], kernels[c]) : 1)),
    );
    misfit = found.reduce((sum, own) => sum + own.misfit, 0);
    return found;
  };
}

export const sparseNonuniformMethod: PhotoMethod = {
  kind: "varying",
  purpose: "finds the blur of a camera that turned, with a prior that adapts to it",
  needs: "one photo",
  paper: "Zhang and Wipf 2013",
  findField: (luma) => poseField(luma, sparseNonuniform),
};
