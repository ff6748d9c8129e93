import { expect, test } from "vitest";
import * as arithmetic from "../../../src/imaging/core/arithmetic.js";
import { copyPlane } from "../../../src/imaging/core/plane.js";
import { expectAtEveryLevel, noisePlane, planeOf } from "../../support/planes.js";

const cases = {
  scale: [(a) => arithmetic.scale(a, 3, -1), (a) => 3 * a - 1],
  combine: [(a, b) => arithmetic.combine(a, 2, b, -3), (a, b) => 2 * a - 3 * b],
  multiply: [(a, b) => arithmetic.multiply(a, b), (a, b) => a * b],
  divide: [(a, b) => arithmetic.divide(a, b, 0.5), (a, b) => a / (b + 0.5)],
  addProduct: [(a, b, c) => arithmetic.addProduct(copyPlane(a), b, c), (a, b, c) => a + b * c],
  blend: [(a, b, c) => arithmetic.blend(a, b, c), (a, b, c) => a + c * (b - a)],
  magnitude: [(a, b) => arithmetic.magnitude(a, b), (a, b) => Math.hypot(a, b)],
  widenGap: [(a, b, c) => arithmetic.widenGap(copyPlane(a), b, c), (a, b, c) => Math.max(a, Math.abs(b - c))],
  limit: [
    (a, b) => arithmetic.limit(arithmetic.scale(a, 2, -1), b, 0.5),
    (a, b) => Math.min(b / 2, Math.max(-b / 2, 2 * a - 1)),
  ],
  clip: [(a) => arithmetic.clip(a, 0.2, 0.7), (a) => Math.min(0.7, Math.max(0.2, a))],
  logarithm: [(a) => arithmetic.logarithm(arithmetic.scale(a, 9, 0.1)), (a) => Math.log(9 * a + 0.1)],
  exponential: [(a) => arithmetic.exponential(arithmetic.scale(a, 6, -5.8)), (a) => Math.exp(6 * a - 5.8)],
  squareRoot: [(a) => arithmetic.squareRoot(arithmetic.scale(a, -1)), Math.sqrt],
  ramp: [(a) => arithmetic.ramp(a, 0.75, 0.25), (a) => Math.min(1, Math.max(0, 1.5 - 2 * a))],
};

test.each(Object.entries(cases))("%s follows its formula at every tail length", (_, [kernel, formula]) => {
  for (let width = 1; width <= 35; width++) {
    const inputs = [1, 2, 3].map((seed) => noisePlane(width, 1, seed));
    const expected = planeOf(width, 1, (x) => formula(...inputs.map((plane) => plane.data[x])));
    expectAtEveryLevel(() => kernel(...inputs), expected);
  }
});

test("dot sums the products", () => {
  const a = noisePlane(37, 5, 1);
  const b = noisePlane(37, 5, 2);
  const expected = planeOf(1, 1, () => a.data.reduce((sum, value, i) => sum + value * b.data[i], 0));
  expectAtEveryLevel(() => planeOf(1, 1, () => arithmetic.dot(a, b)), expected, 1e-4);
});

test("planes of different sizes are refused", () => {
  expect(() => arithmetic.add(noisePlane(4, 3, 1), noisePlane(3, 4, 1))).toThrow(/same size/);
});
