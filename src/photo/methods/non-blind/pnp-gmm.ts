// Teodoro, Bioucas-Dias and Figueiredo 2019: plug-and-play ADMM with a Gaussian mixture over patches as the denoiser
// (Algorithm 1). Each class of picture has a mixture. Each part of the photo is assigned a class, unless examples are
// given.
import type { SolveOptions } from "../../../deconvolution/problem.js";
import { add, scale, subtract } from "../../../imaging/core/arithmetic.js";
import { copyPlane, createPlane, type Plane, recycling } from "../../../imaging/core/plane.js";
import {
  gatherPatches,
  gridCorners,
  PatchMean,
  removeMeans,
  restoreMeans,
} from "../../../imaging/operators/patches.js";
import { shrunkSize } from "../../../imaging/operators/resample.js";
import type { Observation } from "../../../imaging/solvers/deconvolver.js";
import {
  inBatches,
  type Mixture,
  NoisyMixture,
  PATCH_SIDE,
  shippedMixture,
} from "../../../imaging/solvers/gaussian-mixture.js";
import { cutLabels } from "../../../imaging/solvers/graph-cut.js";
import { NEEDS_KERNEL, type PhotoMethod } from "../method.js";
import { gaussianStart } from "./parts/gaussian-start.js";

const ROUNDS = 16;
const STRIDE = 4;
/** The noise that the denoiser is set to, in units of the start's noise. */
const LEVEL = 1.8;
/** The prior's weight against the data. It is below 1 because the patches overlap. */
const PRIOR_WEIGHT = 0.65;
/** The cost of neighbouring patches of different classes, in nats. */
const POTTS = 4;

/** The class of each patch of a non-overlapping grid, under a Potts prior (Eq. 28 and 29). */
export function classify(noisy: Plane, classes: readonly NoisyMixture[]): Plane {
  const grid = shrunkSize(noisy, PATCH_SIDE);
  const likelihoods = inBatches(gridCorners(noisy, PATCH_SIDE, PATCH_SIDE)).map((corners) =>
    recycling(() => {
      const patches = gatherPatches(noisy, PATCH_SIDE, corners);
      removeMeans(patches);
      return classes.map((model) => model.assign(patches).likelihoods);
    }),
  );
  const costs = classes.map((_, n) => ({
    ...grid,
    data: Float32Array.from(
      likelihoods.flatMap((batch) => batch[n]),
      (log) => -log,
    ),
  }));
  return cutLabels(costs, (_at, _next, label, other) => (label === other ? 0 : POTTS), 1);
}

function denoise(noisy: Plane, classes: readonly NoisyMixture[], labels: Plane, round: number): Plane {
  const corners = gridCorners(noisy, PATCH_SIDE, STRIDE, { x: round % STRIDE, y: (round + (round >> 2)) % STRIDE });
  const cell = (place: number): number => Math.round(place / PATCH_SIDE);
  const labelOf = (corner: number): number =>
    labels.data[cell(Math.floor(corner / noisy.width)) * labels.width + cell(corner % noisy.width)];
  const clean = new PatchMean(noisy);
  classes.forEach((model, label) => {
    for (const batch of inBatches(corners.filter((corner) => labelOf(corner) === label))) {
      recycling(() => {
        const patches = gatherPatches(noisy, PATCH_SIDE, batch);
        const means = removeMeans(patches);
        clean.add(restoreMeans(model.denoise(patches), means), batch);
      });
    }
  });
  return clean.result();
}

export function pnpGmm(
  observation: Observation,
  kernel: Plane,
  { noise, mixture, effort, onProgress }: SolveOptions,
  mixtures: readonly Mixture[] = mixture ? [mixture] : [shippedMixture("generic"), shippedMixture("text")],
): Plane {
  return recycling(() => {
    const { solver, unit } = gaussianStart(observation, kernel, noise);
    const variance = (LEVEL * unit) ** 2;
    const classes = mixtures.map((own) => new NoisyMixture(own, variance));
    const dual = createPlane(solver.sharp);
    const hold = scale(solver.kernelPower, 0, (PRIOR_WEIGHT * noise ** 2) / variance);
    const labels = createPlane(shrunkSize(solver.sharp, PATCH_SIDE));
    for (let round = 0; round < effort * ROUNDS; round++) {
      recycling(() => {
        const noisy = add(solver.sharp, dual);
        if (round % 4 === 0) copyPlane(classify(noisy, classes), labels);
        const clean = denoise(noisy, classes, labels, round);
        solver.pullTowards(subtract(clean, subtract(noisy, clean, dual)), hold);
        solver.refit();
      });
      onProgress?.(round / ROUNDS);
    }
    return solver.inside();
  });
}

export const pnpGmmMethod: PhotoMethod = {
  kind: "non-blind",
  purpose: "undoes a known blur with patch models of photos, print, or your --examples; takes --scale",
  needs: NEEDS_KERNEL,
  paper: "Teodoro, Bioucas-Dias and Figueiredo 2019",
  models: ["pnp-gmm-generic.onnx", "pnp-gmm-text.onnx"],
  extras: { examples: "optional", scale: "optional" },
  step: { deconvolve: pnpGmm },
};
