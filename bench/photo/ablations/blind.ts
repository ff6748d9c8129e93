// The methods that find one kernel. The hyper-Laplacian solver removes it, so that only the kernels are compared.
import { coarseToFine, type Estimate, type ImageStep } from "../../../src/deconvolution/blind/coarse-to-fine.js";
import { hyperLaplacian } from "../../../src/deconvolution/hyper-laplacian.js";
import { mapPlane } from "../../../src/imaging/core/arithmetic.js";
import type { Plane } from "../../../src/imaging/core/plane.js";
import { learnedTables, type Tables } from "../../../src/imaging/nn/onnx.js";
import { classPrior } from "../../../src/photo/methods/blind/class-prior.js";
import { dataFit } from "../../../src/photo/methods/blind/data-fit.js";
import { dublid } from "../../../src/photo/methods/blind/dublid.js";
import { lmd } from "../../../src/photo/methods/blind/lmd.js";
import { radonMap } from "../../../src/photo/methods/blind/radon-map.js";
import { radon } from "../../../src/photo/methods/blind/radon.js";
import { lowRank, schatten } from "../../../src/photo/methods/blind/schatten.js";
import { sgf } from "../../../src/photo/methods/blind/sgf.js";
import type { Ablation } from "./ablation.js";
import {
  faces,
  largePictures,
  levinSamples,
  polygons,
  type Sample,
  shaken,
  SHORT_SHAKES,
  smallPictures,
} from "./samples.js";

/** A kernel's errors act as this much more noise. */
const NOISE_GAIN = 1.3;

const LEVIN = { pictures: "Levin's 16", samples: levinSamples };
const NOISY = {
  pictures: "7, shaken, noise 4%",
  samples: async () => shaken(await smallPictures(), 0.04, SHORT_SHAKES),
};
const POLYGONS = {
  pictures: "8 drawings of polygons, shaken, noise 1%",
  samples: async () => shaken(await polygons(8), 0.01, SHORT_SHAKES),
};

/** The verdict is not heeded, so that a poor kernel is scored too. */
function removed({ input, noise }: Sample, { kernel, kernelNoise = 0 }: Estimate): Plane {
  return hyperLaplacian({ blurred: input }, kernel, { noise: Math.max(NOISE_GAIN * noise, kernelNoise), effort: 1 });
}

function byStep(stepOf: (isOn: boolean) => ImageStep): Ablation["restore"] {
  return (sample, isOn) => removed(sample, coarseToFine(sample.input, stepOf(isOn)));
}

/** `dublid` with Sobel's two filters in every layer, as in its paper's ablation. */
export function withSobel(model: Tables): Tables {
  const across = [-1, 0, 1, -2, 0, 2, -1, 0, 1];
  const down = [-1, -2, -1, 0, 0, 0, 1, 2, 1];
  const first = mapPlane(model.first[0], (i) => [...across, ...down][i % 18]);
  const passing = ({ width, height }: Plane): Plane =>
    mapPlane({ width, height }, (i) => Number(i % width === 9 * Math.floor(i / width) + 4));
  return { ...model, first: [first], cascade: model.cascade.map(passing) };
}

export const BLIND: readonly Ablation[] = [
  {
    method: "lmd",
    step: "raising the local maximum difference, against leaving it",
    ...LEVIN,
    restore: byStep((isOn) => (isOn ? lmd : (...given) => lmd(...given, 0))),
  },
  {
    method: "sgf",
    step: "the field's noise update, against a fixed schedule",
    ...NOISY,
    restore: byStep((learnsNoise) => sgf({ learnsNoise })),
  },
  {
    method: "sgf",
    step: "filters learned from the photo, against frozen ones",
    ...LEVIN,
    restore: byStep((learnsFilters) => sgf({ learnsFilters })),
  },
  {
    method: "schatten",
    step: "the low-rank step, against none",
    pictures: "12, shaken, noise 4%",
    samples: async () => shaken([...(await smallPictures()), ...(await largePictures())], 0.04, SHORT_SHAKES),
    restore: byStep(
      (isOn) =>
        (...given) =>
          schatten(...given, isOn ? lowRank : (picture): Plane => picture),
    ),
  },
  {
    method: "data-fit",
    step: "the learned data term, against the plain misfit",
    ...LEVIN,
    restore: byStep((isOn) => dataFit(isOn ? undefined : [1, 0, 0, 0, 0, 0])),
  },
  ...[LEVIN, POLYGONS].map((set) => ({
    method: "radon-map",
    step: "the projections, against none",
    ...set,
    restore: byStep(radonMap),
  })),
  {
    method: "radon",
    step: "projections aligned by their centroids, against their crests",
    ...POLYGONS,
    restore: (sample, isOn) => removed(sample, radon(sample.input, isOn)),
  },
  {
    method: "dublid",
    step: "learned filters, against Sobel's",
    ...LEVIN,
    restore: (sample, isOn) =>
      removed(sample, dublid(sample.input, isOn ? undefined : withSobel(learnedTables("dublid")))),
  },
  {
    method: "class-prior",
    step: "200 faces as examples, against none",
    pictures: "12 other people's faces, shaken, noise 1%",
    async samples() {
      const { strangers, examples } = await faces();
      return shaken(strangers, 0.01, SHORT_SHAKES).map((sample) => ({ ...sample, examples }));
    },
    restore: (sample, isOn) => removed(sample, classPrior(sample.input, isOn ? sample.examples! : [])),
  },
];
