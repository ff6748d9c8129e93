// Kruse 2016, section 3.3: a few steps of gradient descent on a field of experts (Eq. 3.32). Each step has its own
// filters, influence functions and data weight.
import type { SolveOptions } from "../../../deconvolution/problem.js";
import { combine, scale } from "../../../imaging/core/arithmetic.js";
import { rowsOf } from "../../../imaging/core/matrices.js";
import { type Plane, recycling } from "../../../imaging/core/plane.js";
import { applyCurve } from "../../../imaging/core/samples.js";
import { learnedTables } from "../../../imaging/nn/onnx.js";
import { convolve, gatherResponses } from "../../../imaging/operators/filter-bank.js";
import type { Observation } from "../../../imaging/solvers/deconvolver.js";
import { NEEDS_KERNEL, type PhotoMethod } from "../method.js";
import { gaussianStart } from "./parts/gaussian-start.js";

/** The influence functions span this many units either way. */
const SPAN = 12;
/** The steps remove noise faster than blur, so they start from a rather sharp and noisy picture. */
const START_WEIGHT = 100;
/** As in the thesis, a model suits one level of noise. The clean one's range ends here. */
const NOISY = 0.013;

export const foeGdModel = (noise: number): ReturnType<typeof learnedTables> =>
  learnedTables(noise < NOISY ? "foe-gd-clean" : "foe-gd-noisy");

export function foeGd(
  observation: Observation,
  kernel: Plane,
  { noise }: SolveOptions,
  model = foeGdModel(noise),
): Plane {
  return recycling(() => {
    const { solver, unit } = gaussianStart(observation, kernel, noise, START_WEIGHT);
    const { sharp } = solver;
    model.filters.forEach((bank, step) =>
      recycling(() => {
        const pulls = convolve([sharp], bank).map((response, i) =>
          applyCurve(scale(response, 1 / (2 * SPAN * unit), 0.5), rowsOf(model.influences[step], i).data),
        );
        const derivative = combine(
          gatherResponses(pulls, bank),
          unit,
          solver.gradient(sharp),
          model.dataWeights[step].data[0],
        );
        combine(sharp, 1, derivative, -1, sharp);
      }),
    );
    return solver.inside();
  });
}

export const foeGdMethod: PhotoMethod = {
  kind: "non-blind",
  purpose: "undoes a known blur in twelve learned descent steps",
  needs: NEEDS_KERNEL,
  paper: "Kruse 2016",
  models: ["foe-gd-clean.onnx", "foe-gd-noisy.onnx"],
  step: { deconvolve: foeGd },
};
