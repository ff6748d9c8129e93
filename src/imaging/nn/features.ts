// The layers of a trained network, as the addon runs them. A feature map is a plane whose rows hold each pixel's
// channels side by side.
import { native } from "../core/addon.js";
import { dotRows } from "../core/matrices.js";
import { alignedFloats, type Plane, scratchPlane, type Size } from "../core/plane.js";
import type { WeightTensor } from "./graph/onnx-file.js";

interface Kernels {
  mixBlocks(
    out: Plane,
    ins: readonly Plane[],
    weights: Plane,
    bias: Float32Array,
    adds: number,
    rectifies: number,
  ): void;
  convolveFeatures(
    out: Plane,
    map: Plane,
    weights: Plane,
    bias: Float32Array,
    adds: number,
    rectifies: number,
    dilation: number,
  ): void;
  convolvePlanes(
    out: Plane,
    ins: readonly Plane[],
    weights: Plane,
    bias: Float32Array,
    side: number,
    stride: number,
    padding: number,
    rectifies: number,
  ): void;
  averagePool(out: Plane, map: Plane, channels: number, side: number, stride: number): void;
  addDoubled(fine: Plane, coarse: Plane, channels: number, rectifies: number): void;
  splitChannels(outs: readonly Plane[], map: Plane): void;
}

export interface Features extends Plane {
  readonly channels: number;
}

export interface LayerOptions {
  /** The result is added to this map, in place. */
  readonly onto?: Features;
  /** Whether negative results become 0. */
  readonly rectifies?: boolean;
}

export type Layer<Input> = (input: Input, ending?: LayerOptions) => Features;

/** Feature maps have a multiple of this many channels. */
export const GROUP = 16;
/** Winograd's G, for F(4, 3). */
const TO_POINTS = [
  [1 / 4, 0, 0],
  [-1 / 6, -1 / 6, -1 / 6],
  [-1 / 6, 1 / 6, -1 / 6],
  [1 / 24, 1 / 12, 1 / 6],
  [1 / 24, -1 / 12, 1 / 6],
  [0, 0, 1],
];
const TO_TILE_POINTS: Plane = {
  data: new Float32Array(
    TO_POINTS.flatMap((down) => TO_POINTS.flatMap((across) => down.flatMap((a) => across.map((b) => a * b)))),
  ),
  width: 9,
  height: 36,
};

export function blankFeatures({ width, height }: Size, channels: number): Features {
  return { ...scratchPlane({ width: width * channels, height }), channels };
}

/** Rows of `inputs` runs, each of `run` values, regrouped as the addon wants them. Missing outputs are zero. */
function grouped(
  weights: Float32Array,
  inputs: number,
  run: number,
  sourceOf = (input: number): number => input,
): Float32Array {
  const outputs = weights.length / inputs / run;
  const out = alignedFloats(Math.ceil(outputs / GROUP) * GROUP * inputs * run);
  for (let output = 0; output < outputs; output++) {
    for (let input = 0; input < inputs; input++) {
      const to = ((Math.floor(output / GROUP) * inputs + input) * GROUP + (output % GROUP)) * run;
      for (let i = 0, from = (output * inputs + sourceOf(input)) * run; i < run; i++) out[to + i] = weights[from + i];
    }
  }
  return out;
}

/** A convolution whose stride is its side. It reads one feature map, or else a plane for each channel. */
export function blockLayer(
  { dims, data }: WeightTensor,
  biases: Float32Array,
  reads: "map" | "planes",
): Layer<readonly Plane[]> {
  const [, channels, side] = dims;
  const inputs = channels * side ** 2;
  const byPixel = (input: number): number => (input % channels) * side ** 2 + Math.floor(input / channels);
  const packed = grouped(data, inputs, 1, reads === "map" ? byPixel : undefined);
  const weights = { data: packed, width: inputs * GROUP, height: packed.length / inputs / GROUP };
  const bias = Float32Array.from({ length: weights.height * GROUP }, (_, i) => biases[i] ?? 0);
  return (ins, { onto, rectifies = false } = {}) => {
    const size = { width: (ins[0].width * ins.length) / side / channels, height: ins[0].height / side };
    const out = onto ?? blankFeatures(size, bias.length);
    native<Kernels>().mixBlocks(out, ins, weights, bias, Number(Boolean(onto)), Number(rectifies));
    return out;
  };
}

/** Mixes the channels of each pixel. Several maps of one size are read as one, with their channels end to end. */
export function denseLayer({ dims, data }: WeightTensor, biases: Float32Array): Layer<readonly Plane[]> {
  return blockLayer({ dims: [...dims, 1], data }, biases, "map");
}

const windowCount = (length: number, side: number, stride: number): number => Math.floor((length - side) / stride) + 1;

/** A convolution of planes, with `padding` zeros beyond their edges. `bias` has whole groups. */
export function planesLayer(
  { dims: [, channels, side], data }: WeightTensor,
  bias: Float32Array,
  stride: number,
  padding: number,
): (planes: readonly Plane[], rectifies?: boolean) => Features {
  const inputs = channels * side ** 2;
  const weights = { data: grouped(data, inputs, 1), width: inputs * GROUP, height: bias.length / GROUP };
  return (planes, rectifies = false) => {
    const [width, height] = [planes[0].width, planes[0].height].map((length) =>
      windowCount(length + 2 * padding, side, stride),
    );
    const out = blankFeatures({ width, height }, bias.length);
    native<Kernels>().convolvePlanes(out, planes, weights, bias, side, stride, padding, Number(rectifies));
    return out;
  };
}

/** 3x3, with zeros beyond the edges. `bias` has whole groups. Its weights outlive any recycling. */
export function convolutionLayer(
  { dims: [, channels], data }: WeightTensor,
  bias: Float32Array,
  dilation = 1,
): Layer<Features> {
  const filters = { data: grouped(data, channels, 9), width: 9, height: channels * bias.length };
  const weights = dotRows(TO_TILE_POINTS, filters, {
    data: alignedFloats(36 * filters.height),
    width: filters.height,
    height: 36,
  });
  return (map, { onto, rectifies = false } = {}) => {
    const out = onto ?? blankFeatures({ width: map.width / channels, height: map.height }, bias.length);
    native<Kernels>().convolveFeatures(out, map, weights, bias, Number(Boolean(onto)), Number(rectifies), dilation);
    return out;
  };
}

/** The mean of each window, with no padding. */
export function averagePool(map: Features, side: number, stride: number): Features {
  const [width, height] = [map.width / map.channels, map.height].map((length) => windowCount(length, side, stride));
  const out = blankFeatures({ width, height }, map.channels);
  native<Kernels>().averagePool(out, map, map.channels, side, stride);
  return out;
}

/** fine += coarse, with each of its pixels repeated over 2x2. */
export function addDoubled(fine: Features, coarse: Features, rectifies = false): Features {
  native<Kernels>().addDoubled(fine, coarse, fine.channels, Number(rectifies));
  return fine;
}

/** The first `count` channels. */
export function splitChannels(map: Features, count: number): Plane[] {
  const outs = Array.from({ length: count }, () =>
    scratchPlane({ width: map.width / map.channels, height: map.height }),
  );
  native<Kernels>().splitChannels(outs, map);
  return outs;
}
