// Takes a layer from floats to bytes. Each channel of each map has a scale of its own.
import { alignedFloats, type Plane } from "../core/plane.js";
import { GROUP } from "./features.js";
import type { WeightTensor } from "./graph/onnx-file.js";

/** In each channel, a byte stands for `low + byte * step`. Only a map that is added, not convolved, has a `low` below 0. */
export interface ByteScale {
  readonly low: Float32Array;
  readonly step: Float32Array;
  /** Two rows: the factors and the offsets that take values to bytes. */
  readonly toBytes: Plane;
}

export interface QuantisedLayer {
  readonly side: number;
  readonly weights: Int8Array;
  /** Three rows: the factors that take a sum, and an added byte, to the output's bytes; and the bias. */
  readonly factors: Plane;
}

/** A channel that is never active still needs a step to divide by. */
const LEAST_STEP = 1e-6;

export function byteScale(low: Float32Array, high: Float32Array): ByteScale {
  const step = high.map((value, i) => Math.max(LEAST_STEP, (value - low[i]) / 255));
  const data = Float32Array.of(...step.map((each) => 1 / each), ...step.map((each, i) => -low[i] / each));
  return { low, step, toBytes: { data, width: step.length, height: 2 } };
}

/** With no scale for the `output`, the factors give its values. */
export function quantiseLayer(
  { dims: [outputs, channels, side], data }: WeightTensor,
  bias: Float32Array,
  input: ByteScale,
  output?: ByteScale,
  addend?: ByteScale,
): QuantisedLayer {
  const taps = side ** 2;
  const inputs = taps * channels;
  const { buffer, byteOffset } = alignedFloats((outputs * inputs) / 4);
  const weights = new Int8Array(buffer, byteOffset, outputs * inputs);
  const factors = new Float32Array(3 * outputs);
  const row = new Float32Array(inputs);
  for (let o = 0; o < outputs; o++) {
    let largest = Number.MIN_VALUE;
    for (let i = 0; i < inputs; i++) {
      const channel = i % channels;
      row[i] = data[o * inputs + channel * taps + (i - channel) / channels] * input.step[channel];
      largest = Math.max(largest, Math.abs(row[i]));
    }
    const start = (o - (o % GROUP)) * inputs + (o % GROUP) * 4;
    for (let i = 0; i < inputs; i++)
      weights[start + (i - (i % 4)) * GROUP + (i % 4)] = Math.round((row[i] / largest) * 127);
    const step = output?.step[o] ?? 1;
    factors[o] = largest / 127 / step;
    factors[outputs + o] = (addend?.step[o] ?? 0) / step;
    factors[2 * outputs + o] = (bias[o] + (addend?.low[o] ?? 0)) / step;
  }
  return { side, weights, factors: { data: factors, width: outputs, height: 3 } };
}
