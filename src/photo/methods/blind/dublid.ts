// Li, Tofighi, Geng, Monga and Eldar 2020: blind total-variation deconvolution, unrolled into layers with learned
// filters and constants (Algorithm 1). The filters shrink from layer to layer, in place of a pyramid.
import type { Estimate } from "../../../deconvolution/blind/coarse-to-fine.js";
import { centred, impulse, kernelOf, normalised, peakOf, pruneKernel, tapsOf } from "../../../deconvolution/kernel.js";
import { add, clip, dot, multiply, ramp, reciprocal, scale, softThreshold } from "../../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../../imaging/core/plane.js";
import { hannWindow, padWithZeros } from "../../../imaging/core/tiling.js";
import { learnedTables, type Tables } from "../../../imaging/nn/onnx.js";
import { kernelSpectrum, spectrumKernel } from "../../../imaging/operators/blur.js";
import { convolve } from "../../../imaging/operators/filter-bank.js";
import {
  conjugateProduct,
  fastSize,
  fft,
  inverseFft,
  power,
  scaleSpectrum,
  solveDiagonal,
  sumSpectra,
} from "../../../imaging/operators/fourier.js";
import type { PhotoMethod } from "../method.js";
import { tryEachScale } from "./best-scale.js";

const REACH = 15;
/** The last layers have the finest filters, and can go on improving a kernel. The earlier ones would coarsen it. */
const REFINING = { layers: 3, passes: 3 };
const KERNEL_NOISE = 0.015;

/** The features of each layer, the first layer's first. */
function featuresOf(picture: Plane, { first, cascade }: Tables): Plane[][] {
  const window = ramp(hannWindow(picture), 0, 0.25);
  const faded = convolve([picture], first[0]).map((plane) => padWithZeros(multiply(plane, window), fastSize(picture)));
  const energy = faded.reduce((sum, plane) => sum + dot(plane, plane) / plane.data.length, 1e-12) / faded.length;
  const stages = [faded.map((plane) => scale(plane, energy ** -0.5))];
  for (const bank of cascade) stages.unshift(convolve(stages[0], bank));
  return stages;
}

/** From a `start`, only the last layers run. */
export function runLayers(picture: Plane, model = learnedTables("dublid"), start?: Plane): Plane {
  return recycling(() => {
    const stages = featuresOf(picture, model);
    const size = stages[0][0];
    let state = { kernel: start ?? impulse(REACH), sparse: stages[0].map(() => fft(createPlane(size))) };
    stages.forEach((features, layer) => {
      if (start && layer < stages.length - REFINING.layers) return;
      state = recycling(() => {
        const blur = kernelSpectrum(state.kernel, size);
        const seen = features.map((plane) => fft(plane));
        const kernelPower = power(blur);
        const one = createPlane(blur.re, 1);
        const sparse = seen.map((own, c) => {
          const target = conjugateProduct(blur, own);
          const solved = solveDiagonal(
            { target: state.sparse[c], gain: one },
            { target, gain: kernelPower },
            model.dataWeights[layer].data[c],
            target,
          );
          return fft(softThreshold(inverseFft(solved), model.thresholds[layer].data[c]));
        });
        const [ridge, floor] = model.ridgeAndFloor[layer].data;
        const cross = sumSpectra(sparse.map((own, c) => conjugateProduct(own, seen[c])));
        const energy = sparse.map(power).reduce((a, b) => add(a, b));
        const taps = spectrumKernel(scaleSpectrum(cross, reciprocal(energy, ridge * size.data.length)), state.kernel);
        return { sparse, kernel: normalised(clip(scale(taps, 1, -floor * peakOf(taps)), 0, 1e9)) ?? impulse(REACH) };
      });
    });
    return state.kernel;
  });
}

const cleaned = (kernel: Plane): Plane => centred(pruneKernel(kernel, 0.03, 0.03) ?? kernel);

export function dublid(luma: Plane, model = learnedTables("dublid")): Estimate {
  const refine = (picture: Plane, start: Plane): Plane | undefined => {
    if (start.width >> 1 > REACH) return undefined;
    let kernel = start;
    for (let pass = 0; pass < REFINING.passes; pass++)
      kernel = cleaned(runLayers(picture, model, kernelOf(tapsOf(kernel), REACH)));
    return kernel;
  };
  const find = (picture: Plane): Plane[] => [cleaned(runLayers(picture, model))];
  return tryEachScale(luma, { find, refine, kernelNoise: KERNEL_NOISE });
}

export const dublidMethod: PhotoMethod = {
  kind: "blind",
  purpose: "finds shake by an unrolled network",
  needs: "one photo",
  paper: "Li et al. 2020",
  models: ["dublid.onnx"],
  estimate: dublid,
};
