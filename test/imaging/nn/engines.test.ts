import { describe, test } from "vitest";
import { copyPlane } from "../../../src/imaging/core/plane.js";
import { byteEngine } from "../../../src/imaging/nn/byte-engine.js";
import { floatEngine } from "../../../src/imaging/nn/float-engine.js";
import { expectAtEveryLevel, planeOf, random, sumOver } from "../../support/planes.js";

/** The inputs and weights are whole numbers of steps, so that bytes differ from the plain sums only by the last rounding. */
const STEPS = { input: 1 / 255, added: 2 / 255, layer: 3 / 255 };
const LOWEST = { input: 0, added: -1, layer: 0 };

const LAYERS = {
  convolve: { side: 3, growth: 1, source: (place, tap) => place + tap - 1 },
  down: { side: 2, growth: 0.5, source: (place, tap) => 2 * place + tap },
  up: { side: 1, growth: 2, source: (place) => place >> 1 },
};

function mapOf(name, { width, height }, channels, next) {
  const plane = planeOf(width * channels, height, () => LOWEST[name] + Math.floor(256 * next()) * STEPS[name]);
  return { ...plane, channels };
}

const valueIn = ({ data, width, height, channels }, x, y, c) =>
  x < 0 || y < 0 || x * channels >= width || y >= height ? 0 : data[y * width + x * channels + c];

describe.each([
  ["floats", floatEngine, 1e-4],
  ["bytes", byteEngine, 0.501 * STEPS.layer],
])("in %s", (_, engineOf, tolerance) => {
  test.each(
    Object.keys(LAYERS).flatMap((kind) => [
      [kind, 16, 16, { width: 2, height: 2 }],
      [kind, 32, 48, { width: 26, height: 6 }],
    ]),
  )("%s from %i channels to %i is the plain layer", (kind, inputs, outputs, size) => {
    const { side, growth, source } = LAYERS[kind];
    const count = inputs * side ** 2;
    const next = random(count);
    const outSize = { width: size.width * growth, height: size.height * growth };
    const maps = { input: mapOf("input", size, inputs, next), added: mapOf("added", outSize, outputs, next) };
    const whole = (i) => (i % count === 0 ? 127 : Math.round(254 * next()) - 127);
    const data = Float32Array.from({ length: outputs * count }, (_, i) => whole(i) / 400 / Math.sqrt(count));
    const bias = Float32Array.from({ length: outputs }, () => next() - 0.5);
    // The last layer takes each channel from 1, and gives them in the opposite order.
    const swaps = planeOf(outputs, outputs, (x, y) => -Number(x + y === outputs - 1));
    const reversal = [{ dims: [outputs, outputs, 1, 1], data: swaps.data }, new Float32Array(outputs).fill(1)];
    const widthOf = (name) => (name === "input" ? inputs : outputs);
    const saved = {
      parts: (name) =>
        name === "leave" ? reversal : [{ dims: [outputs, inputs, side, side], data }, bias.subarray(0, widthOf(name))],
      range: (name) => [0, 255].map((byte) => new Float32Array(widthOf(name)).fill(LOWEST[name] + byte * STEPS[name])),
    };

    const plain = planeOf(outSize.width * outputs, outSize.height, (i, y) => {
      const x = Math.floor(i / outputs);
      const output = outputs - 1 - (i % outputs);
      const input = (tap) =>
        valueIn(
          maps.input,
          source(x, tap % side),
          source(y, Math.floor(tap / side) % side),
          Math.floor(tap / side ** 2),
        );
      const sum = sumOver(count, (tap) => data[output * count + tap] * input(tap));
      return 1 - Math.max(0, sum + bias[output] + valueIn(maps.added, x, y, output));
    });
    const throughEngine = () => {
      const engine = engineOf(saved);
      const gather = (name, itsSize) =>
        engine.gather(name, itsSize, (top, height) => {
          const { data, width, channels } = maps[name];
          return {
            ...copyPlane({ data: data.subarray(top * width, (top + height) * width), width, height }),
            channels,
          };
        });
      return engine.leave(
        "leave",
        engine[kind]("layer", gather("input", size), gather("added", outSize)),
        0,
        outSize.height,
      );
    };
    expectAtEveryLevel(throughEngine, plain, tolerance);
  });
});
