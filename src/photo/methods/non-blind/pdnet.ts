// Jiu and Pustelnik 2021: primal-dual iterations for ½|Ax − y|² + |Lx|₁ (Eq. 4), unrolled into layers (Eq. 9), each
// with its own L and step sizes. The only non-linear step is the clip on the dual.
import type { SolveOptions } from "../../../deconvolution/problem.js";
import { clip, combine } from "../../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../../imaging/core/plane.js";
import { learnedTables } from "../../../imaging/nn/onnx.js";
import { convolve, gatherResponses } from "../../../imaging/operators/filter-bank.js";
import type { Observation } from "../../../imaging/solvers/deconvolver.js";
import { NEEDS_KERNEL, type PhotoMethod } from "../method.js";
import { gaussianStart } from "./parts/gaussian-start.js";

export function pdnet(
  observation: Observation,
  kernel: Plane,
  { noise }: SolveOptions,
  model = learnedTables("pdnet"),
): Plane {
  return recycling(() => {
    const { solver, unit } = gaussianStart(observation, kernel, noise);
    const { sharp } = solver;
    const duals = Array.from({ length: model.filters[0].height }, () => createPlane(sharp));
    model.filters.forEach((bank, layer) =>
      recycling(() => {
        const [tau, sigma] = model.strides[layer].data;
        const move = combine(solver.gradient(sharp), -tau, gatherResponses(duals, bank), -tau * unit);
        convolve([combine(sharp, 1, move, 2)], bank).forEach((response, i) =>
          clip(combine(duals[i], 1, response, sigma / unit, response), -1, 1, duals[i]),
        );
        combine(sharp, 1, move, 1, sharp);
      }),
    );
    return solver.inside();
  });
}

export const pdnetMethod: PhotoMethod = {
  kind: "non-blind",
  purpose: "undoes a small known blur under heavy noise; takes --scale",
  needs: NEEDS_KERNEL,
  paper: "Jiu and Pustelnik 2021",
  models: ["pdnet.onnx"],
  extras: { scale: "optional" },
  step: { deconvolve: pdnet },
};
