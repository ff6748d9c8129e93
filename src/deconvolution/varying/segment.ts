// The `segment` method (Kim, Ahn and Lee 2013; equation numbers from Kim 2016). Several kernels compete for each pixel
// through soft weights (Eq. 2.11). Each kernel is fitted where its weight is high, and the weights move to the best
// fit.
import { add, combine, dot, mapPlane, mean, scale, subtract, sumOfSquares } from "../../imaging/core/arithmetic.js";
import { copyPlane, createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { gaussian } from "../../imaging/operators/filters.js";
import {
  addAdjointDifferences,
  differences,
  limitLength,
  projectToSimplex,
} from "../../imaging/operators/finite-differences.js";
import { enlarge, shrink } from "../../imaging/operators/resample.js";
import { refineKernel } from "../blind/coarse-to-fine.js";
import { l0 } from "../blind/l0.js";
import { cameraLines } from "./camera-lines.js";
import { deconvolveLayers, type Layer, type LayeredBlur, reblur } from "./layers.js";
import { filterLines } from "./line-field.js";
import { CANDIDATES, lineKernel } from "./lines.js";
import { costOfLines, type Cue, firstLines } from "./spectral-cue.js";

/** The weights are solved on planes this many times smaller than the picture. */
const COARSER = 4;
const MAX_MODELS = 7;
/**
 * Margins in the cue's cost: the least that counts in a cell, the mean that admits a model, and that for a refitted
 * kernel.
 */
const LEAD = { cell: 0.003, model: 0.002, refit: 0.005 };
/** The terms of the weight step. */
const WEIGHT = { cue: 5, misfit: 0.6, affinity: 0.5 };
/**
 * A bonus for a shake or a hint, which other evidence supports. The cue cannot tell a curved shake from defocus.
 */
const SHAKE_CREDIT = 0.015;
const WEIGHT_STEPS = 120;
const STEP = 1 / Math.sqrt(8);

/** A candidate blur, and its cost under the cue in each cell. */
export type Model = { readonly cost: Plane } & ({ readonly kernel: Plane } | { readonly lines: Flow });

/** Greedy selection: no blur first, then whichever line or `other` model lowers the remaining cost most. */
function chooseModels(cue: Cue, others: readonly Model[]): Model[] {
  const costs = [...cue.costs, ...others.map(({ cost }) => cost)].map((cost) => gaussian(cost, 1).data);
  const chosen = [0];
  const least = Float32Array.from(costs[0]);
  while (chosen.length < MAX_MODELS) {
    const gains = costs.map((cost) => cost.reduce((sum, own, i) => sum + Math.max(0, least[i] - own - LEAD.cell), 0));
    const best = gains.indexOf(Math.max(...gains));
    if (gains[best] < LEAD.model * least.length) break;
    chosen.push(best);
    costs[best].forEach((own, i) => (least[i] = Math.min(least[i], own)));
  }
  return chosen.map((i) => others[i - cue.costs.length] ?? { cost: cue.costs[i], kernel: lineKernel(CANDIDATES[i]) });
}

/** The weight step (Eq. 2.13): primal-dual on Σ weight · cost + Σ affinity · |D weight|, on the simplex. In place. */
function solveWeights(weights: readonly Plane[], costs: readonly Plane[], affinity: Plane): void {
  const duals = weights.map(() => [createPlane(affinity), createPlane(affinity)]);
  const ahead = weights.map((weight) => copyPlane(weight));
  for (let step = 0; step < WEIGHT_STEPS; step++) {
    recycling(() => {
      const next = weights.map((weight, n) => {
        differences(ahead[n]).forEach((rise, axis) => combine(duals[n][axis], 1, rise, STEP, duals[n][axis]));
        limitLength(duals[n], affinity);
        return combine(weight, 1, addAdjointDifferences(copyPlane(costs[n]), duals[n]), -STEP);
      });
      projectToSimplex(next);
      next.forEach((weight, n) => {
        combine(weight, 2, weights[n], -1, ahead[n]);
        copyPlane(weight, weights[n]);
      });
    });
  }
}

/** The kernel step (Eq. 2.14). A free-form kernel replaces the model only if it fits the segment's spectra better. */
function refitted(model: Model, weight: Plane, blurred: Plane, cue: Cue): Model {
  if (!("kernel" in model) || model.kernel.data.length === 1 || mean(weight) < 0.08) return model;
  const kernel = refineKernel(blurred, model.kernel, enlarge(weight, blurred, COARSER), l0);
  const [before, after] = cue.spectra.costs([model.kernel, kernel]);
  const change = subtract(after, before);
  const share = shrink(weight, cue.step / COARSER);
  return dot(change, share) < -LEAD.refit * dot(share, share) ? { kernel, cost: add(model.cost, change) } : model;
}

function fieldOf(models: readonly Model[], weights: readonly Plane[], blurred: Plane): LayeredBlur {
  const layers = models.map((model, n): Layer => {
    const weight = enlarge(weights[n], blurred, COARSER);
    return "kernel" in model ? { weight, kernel: model.kernel } : { weight, lines: model.lines };
  });
  return { factor: 1, layers };
}

/** A robust cost of a layer's residual, on gradients. */
function misfit(layer: Layer, sharp: Plane, blurred: Plane, noise: number): Plane {
  return recycling(() => {
    const { data, ...size } = shrink(sumOfSquares(differences(subtract(reblur(layer, sharp), blurred))), COARSER);
    return mapPlane(size, (i) => Math.log(1 + data[i] / (2 * noise) ** 2));
  });
}

/** Any `shakes` that were found for the picture or a part of it compete too. */
export function segmentField(
  blurred: Plane,
  noise: number,
  cue: Cue,
  shakes: readonly Plane[] = [],
  refits = true,
): LayeredBlur {
  const camera = cue.hint ?? cameraLines(cue, firstLines(cue));
  const lines = camera && filterLines(camera, (plane) => enlarge(plane, blurred, cue.step));
  let models = chooseModels(cue, [
    ...(camera && lines ? [{ lines, cost: scale(costOfLines(cue, camera), 1, cue.hint ? -SHAKE_CREDIT : 0) }] : []),
    ...shakes.map((kernel) => ({ kernel, cost: scale(cue.spectra.costs([kernel])[0], 1, -SHAKE_CREDIT) })),
  ]);

  const small = shrink(blurred, COARSER);
  const edges = sumOfSquares(differences(small)).data;
  const affinity = mapPlane(small, (i) => WEIGHT.affinity * (0.3 + Math.exp(-edges[i] / 0.1 ** 2)));
  const cueCosts = (): Plane[] => models.map(({ cost }) => enlarge(cost, small, cue.step / COARSER, WEIGHT.cue));
  const weights = cueCosts().map((cost) => scale(cost, -3));
  projectToSimplex(weights);
  solveWeights(weights, cueCosts(), affinity);
  if (refits) models = models.map((model, n) => refitted(model, weights[n], blurred, cue));
  if (models.length > 1) {
    recycling(() => {
      const field = fieldOf(models, weights, blurred);
      const sharp = deconvolveLayers(field, blurred, { noise, effort: 0.4 });
      const misfits = field.layers.map((layer) => misfit(layer, sharp, blurred, noise));
      solveWeights(
        weights,
        cueCosts().map((cost, n) => combine(cost, 1, misfits[n], WEIGHT.misfit)),
        affinity,
      );
    });
  }
  const { layers } = fieldOf(models, weights, blurred);
  return { factor: 1, layers: layers.filter(({ weight }) => mean(weight) > 0) };
}
