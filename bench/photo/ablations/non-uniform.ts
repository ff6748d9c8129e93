// The methods for a camera that turns.
import { l0 } from "../../../src/deconvolution/blind/l0.js";
import { deconvolveLayers } from "../../../src/deconvolution/varying/layers.js";
import type { Plane } from "../../../src/imaging/core/plane.js";
import { seededRandom } from "../../../src/imaging/core/random.js";
import { dataFit } from "../../../src/photo/methods/blind/data-fit.js";
import { schatten } from "../../../src/photo/methods/blind/schatten.js";
import { sgf } from "../../../src/photo/methods/blind/sgf.js";
import { type CellStep, inEachCell } from "../../../src/photo/methods/non-uniform/cells.js";
import { poseField } from "../../../src/photo/methods/non-uniform/estimate-poses.js";
import { sparseNonuniform } from "../../../src/photo/methods/non-uniform/sparse-nonuniform.js";
import { shakyPath, turned } from "../degradations.js";
import type { Ablation } from "./ablation.js";
import { largePictures, recorded, type Sample } from "./samples.js";

const NOISE = 0.005;

async function turnedSamples(): Promise<Sample[]> {
  const random = seededRandom(3);
  return (await largePictures()).map((truth, i) =>
    recorded(truth, turned(truth, shakyPath(random, [1.2, 1.2, 2.5]), 0.9), NOISE, i),
  );
}

const TURNED = { pictures: "5, turned about three axes", samples: turnedSamples };

function restoredBy(step: CellStep, input: Plane, canTurn = true): Plane {
  return deconvolveLayers(poseField(input, step, canTurn), input, { noise: NOISE, effort: 1 });
}

export const NON_UNIFORM: readonly Ablation[] = [
  ...Object.entries({ l0: () => l0, sgf, schatten: () => schatten, "data-fit": dataFit }).map(
    ([id, step]): Ablation => ({
      method: `${id}-nonuniform`,
      step: "three rotations, against shifts",
      ...TURNED,
      restore: ({ input }, isOn) => restoredBy(inEachCell(step()), input, isOn),
    }),
  ),
  {
    method: "sparse-nonuniform",
    step: "the prior's coupling to the local kernel, against none",
    ...TURNED,
    restore: ({ input }, isOn) => restoredBy((cells) => sparseNonuniform(cells, isOn), input),
  },
];
