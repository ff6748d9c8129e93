// The methods for a camera that turns.
import { deconvolveLayers } from "../../../src/deconvolution/varying/layers.js";
import type { Plane } from "../../../src/imaging/core/plane.js";
import { seededRandom } from "../../../src/imaging/core/random.js";
import { resizeAntialiased } from "../../../src/imaging/operators/resample.js";
import type { CellStep } from "../../../src/photo/methods/non-uniform/cells.js";
import { poseField } from "../../../src/photo/methods/non-uniform/estimate-poses.js";
import { l0Nonuniform } from "../../../src/photo/methods/non-uniform/l0-nonuniform.js";
import { sparseNonuniform } from "../../../src/photo/methods/non-uniform/sparse-nonuniform.js";
import { shakyPath, turned } from "../degradations.js";
import { set12 } from "../shots.js";
import type { Ablation } from "./ablation.js";
import { recorded, type Sample } from "./samples.js";

const NOISE = 0.005;

async function turnedSamples(): Promise<Sample[]> {
  const random = seededRandom(3);
  return (await Promise.all([8, 9, 10, 11, 12].map(set12))).map((large, i) => {
    const truth = resizeAntialiased(large, { width: 384, height: 384 });
    return recorded(truth, turned(truth, shakyPath(random, [1.2, 1.2, 2.5]), 0.9), NOISE, i);
  });
}

const TURNED = { pictures: "5, turned about three axes", samples: turnedSamples };

function restoredBy(step: CellStep, input: Plane, canTurn = true): Plane {
  return deconvolveLayers(poseField(input, step, canTurn), input, { noise: NOISE, effort: 1 });
}

export const NON_UNIFORM: readonly Ablation[] = [
  {
    method: "l0-nonuniform",
    step: "three rotations, against shifts",
    ...TURNED,
    restore: ({ input }, isOn) => restoredBy(l0Nonuniform, input, isOn),
  },
  {
    method: "sparse-nonuniform",
    step: "the prior's coupling to the local kernel, against none",
    ...TURNED,
    restore: ({ input }, isOn) => restoredBy((cells) => sparseNonuniform(cells, isOn), input),
  },
];
