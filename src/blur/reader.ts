// The blur reader: how likely each streak is in a patch, from its spectrum and those of the same patch in other frames.
// The layers are those of models/train/reader/network.py.
import { native } from "../imaging/core/addon.js";
import { exponential } from "../imaging/core/arithmetic.js";
import { rowsOf } from "../imaging/core/matrices.js";
import { type Plane, recycling, scratchPlane } from "../imaging/core/plane.js";
import { blankFeatures, denseLayer, type Features } from "../imaging/nn/features.js";
import { onnxWeights } from "../imaging/nn/onnx-weights.js";
import { DIRECTIONS, RINGS } from "./likelihood.js";

interface Kernels {
  describePatches(out: Plane, pictures: readonly Plane[], corners: Float32Array): void;
}

export const PATCH_SIDE = 96;
const FEATURES = 528;
/** In each block, a direction takes input from the directions at these offsets. */
const TURNS = [
  [1, -1, 8],
  [2, -2, 4, -4],
  [1, -1, 8],
];

/** A row for each patch, and a pixel for each direction; see native/kernels/deblur/blur_features.h. */
export function blankPatchFeatures(patches: number): Features {
  return blankFeatures({ width: DIRECTIONS, height: patches }, FEATURES);
}

/** `corners` holds, for each patch, its (left, top) in each picture. The first picture is the one that is read. */
export function describePatches(
  pictures: readonly Plane[],
  corners: Float32Array,
  out: Plane = blankPatchFeatures(corners.length / 2 / pictures.length),
): Features {
  native<Kernels>().describePatches(out, pictures, corners);
  return { ...out, channels: FEATURES };
}

/** Rotates the features along the axis of directions by `turn`. */
function turned({ data, width, height, channels }: Features, turn: number): Plane {
  const out = scratchPlane({ width, height });
  const split = ((turn + DIRECTIONS) % DIRECTIONS) * channels;
  for (let start = 0; start < data.length; start += width) {
    out.data.set(data.subarray(start + split, start + width), start);
    out.data.set(data.subarray(start, start + split), start + width - split);
  }
  return out;
}

/** Normalises each patch's scores by their mean under the prior, so that a blank patch has likelihood 1 throughout. */
function likelihoodsOf(scores: Features, prior: Float32Array): Plane {
  const { data } = exponential(scores, scores);
  const out = scratchPlane({ width: DIRECTIONS * RINGS, height: scores.height });
  for (let patch = 0; patch < out.height; patch++) {
    const row = rowsOf(out, patch).data;
    let mean = 0;
    for (let direction = 0, cell = 0; direction < DIRECTIONS; direction++) {
      const start = patch * scores.width + direction * scores.channels;
      for (let ring = 0; ring < RINGS; ring++) mean += prior[ring] * (row[cell++] = data[start + ring]);
    }
    for (let cell = 0; cell < row.length; cell++) row[cell] /= mean;
  }
  return out;
}

/** Gives a row for each patch, laid out as a `Likelihood` but with no logarithm taken. */
export type Reader = (features: Features) => Plane;

function buildReader(): Reader {
  const saved = onnxWeights("blur-reader", "Install unsmear again.");
  const layer = (name: string) => denseLayer(saved.get(`${name}.weight`)!, saved.get(`${name}.bias`)!.data);
  const enter = layer("enter");
  const blocks = TURNS.map((turns, i) => ({
    turns,
    first: layer(`blocks.${i}.first`),
    second: layer(`blocks.${i}.second`),
  }));
  const leave = layer("leave");
  const prior = saved.get("log_prior")!.data.map(Math.exp);
  return (features) =>
    recycling(() => {
      const hidden = enter([features], { rectifies: true });
      for (const { turns, first, second } of blocks) {
        recycling(() => {
          const seen = [hidden, ...turns.map((turn) => turned(hidden, turn))];
          second([first(seen, { rectifies: true })], { onto: hidden, rectifies: true });
        });
      }
      return likelihoodsOf(leave([hidden]), prior);
    });
}

let reader: Reader | undefined;

/** The network is loaded once for each thread. */
export function blurReader(): Reader {
  return (reader ??= buildReader());
}
