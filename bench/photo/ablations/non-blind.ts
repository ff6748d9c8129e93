// The methods that are given their kernel, and the denoiser.
import { kernelShape } from "../../../src/deconvolution/kernel-shapes.js";
import { solvePatch } from "../../../src/deconvolution/pair/patch-solve.js";
import type { Deconvolution } from "../../../src/deconvolution/problem.js";
import { createPlane, type Plane } from "../../../src/imaging/core/plane.js";
import { denoise } from "../../../src/imaging/operators/denoise.js";
import { categoryDenoise, TERMS } from "../../../src/photo/methods/denoise/category-denoise.js";
import { deconvolveDisc } from "../../../src/photo/methods/non-blind/deformable.js";
import { dikp } from "../../../src/photo/methods/non-blind/dikp.js";
import { dropoutEnsemble } from "../../../src/photo/methods/non-blind/dropout-ensemble.js";
import { solveField } from "../../../src/photo/methods/non-blind/parts/super-gaussian-field.js";
import { plainPsnr } from "../scores.js";
import type { Ablation } from "./ablation.js";
import { faces, recorded, type Sample, shaken, smallPictures, underKernel } from "./samples.js";

const DISC = 5.5;
const SHORT_EXPOSURE_NOISE = 0.08;

const SHAKEN = { pictures: "7, shaken, noise 1%", samples: async () => shaken(await smallPictures(), 0.01) };
/** For the methods that take half a minute each. */
const FEW = { pictures: "3, shaken, noise 1%", samples: async () => (await SHAKEN.samples()).slice(0, 3) };
const NOISY_FACES = {
  pictures: "12 faces, noise of 50 levels",
  async samples(): Promise<Sample[]> {
    const { strangers, examples } = await faces();
    return strangers.map((truth, i) => ({ ...recorded(truth, truth, 50 / 255, i), examples }));
  },
  score: plainPsnr,
};

/** With no effort, a network that is fitted to the photo takes no step. */
function fittedOrNot(method: Deconvolution): Ablation["restore"] {
  return ({ input, kernel, noise }, isOn) => method({ blurred: input }, kernel!, { noise, effort: Number(isOn) });
}

function without(term: keyof typeof TERMS): Ablation["restore"] {
  return ({ input, noise, examples }, isOn) =>
    categoryDenoise(input, noise, examples!, isOn ? TERMS : { ...TERMS, [term]: 0 });
}

function pairSolve({ input, truth, kernel, noise }: Sample, hasPriors: boolean): Plane {
  const short = recorded(truth, truth, SHORT_EXPOSURE_NOISE, 99).input;
  const problem = {
    long: { blurred: input, weight: createPlane(input, 1) },
    short,
    start: denoise(short, createPlane(short, SHORT_EXPOSURE_NOISE)),
    kernel: kernel!,
    noise: { long: noise ** 2, short: SHORT_EXPOSURE_NOISE ** 2 },
  };
  return solvePatch(problem, 12, hasPriors ? undefined : { tv: 0, sar: 0 });
}

export const NON_BLIND: readonly Ablation[] = [
  {
    method: "sgf --kernel",
    step: "a variance for each response, against one for each filter",
    ...SHAKEN,
    restore: ({ input, kernel, noise }, isOn) => solveField({ blurred: input }, kernel!, { noise, effort: 1 }, !isOn),
  },
  {
    method: "dropout-ensemble",
    step: "the fitted network, against its linear solve",
    ...FEW,
    restore: fittedOrNot(dropoutEnsemble),
  },
  { method: "dikp", step: "the network's picture as prior, against the photo", ...FEW, restore: fittedOrNot(dikp) },
  {
    method: "deformable",
    step: "the deformer, against none",
    pictures: `7, disc of radius ${DISC}, noise 1%`,
    samples: async () =>
      (await smallPictures()).map((one, i) => underKernel(one, kernelShape(`disc:${DISC}`)!, 0.01, i)),
    restore: ({ input }, isOn) => deconvolveDisc(input, DISC, Number(isOn)).sharp,
  },
  {
    method: "category-denoise",
    step: "the examples' Gaussian, against none",
    ...NOISY_FACES,
    restore: without("gaussian"),
  },
  { method: "category-denoise", step: "the low-rank term, against none", ...NOISY_FACES, restore: without("lowRank") },
  {
    method: "pair",
    step: "the TV and SAR priors, against none",
    ...SHAKEN,
    pictures: "7, shaken, with a short exposure of noise 8%",
    restore: pairSolve,
  },
];
