// The methods for a scene that moves.
import { deconvolveLayers } from "../../../src/deconvolution/varying/layers.js";
import { fieldOf, solveLines, startingLines } from "../../../src/deconvolution/varying/motion-field.js";
import { segmentField } from "../../../src/deconvolution/varying/segment.js";
import { readCue } from "../../../src/deconvolution/varying/spectral-cue.js";
import { blurRegion } from "../../../src/imaging/operators/blur.js";
import { segmentsOf } from "../../../src/photo/methods/non-uniform/segment.js";
import { leftHalfFrom, zoomed } from "../degradations.js";
import { plainPsnr } from "../scores.js";
import { levinKernel, readMatrix } from "../shots.js";
import type { Ablation } from "./ablation.js";
import { largePictures, recorded, SHORT_SHAKES } from "./samples.js";

const NOISE = 0.005;
/** The field's errors act as noise too. */
const SOLVE = { noise: 2 * NOISE, effort: 1 };

export const DYNAMIC: readonly Ablation[] = [
  {
    method: "segment",
    step: "a free-form kernel for each segment, against straight streaks",
    pictures: "5, each half shaken differently",
    samples: async () =>
      (await largePictures()).map((truth, i) => {
        const [left, right] = [i, i + 1].map((at) => blurRegion(truth, readMatrix(levinKernel(SHORT_SHAKES[at % 4]))));
        return recorded(truth, leftHalfFrom(left, right), NOISE, i);
      }),
    restore({ input }, isOn) {
      const field = isOn ? segmentsOf(input, NOISE, true) : segmentField(input, NOISE, readCue(input), [], false);
      return deconvolveLayers(field, input, SOLVE);
    },
  },
  {
    method: "motion-field",
    step: "the data term, against the spectral cue alone",
    pictures: "5, zoomed",
    samples: async () => (await largePictures()).map((truth, i) => recorded(truth, zoomed(truth, 14), NOISE, i)),
    restore({ input }, isOn) {
      const cue = readCue(input);
      const lines = solveLines(input, NOISE, startingLines(cue), cue.step, cue, isOn);
      return deconvolveLayers(fieldOf(lines, input, cue.step), input, SOLVE);
    },
    score: plainPsnr,
  },
];
