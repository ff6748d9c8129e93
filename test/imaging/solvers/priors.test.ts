import { expect, test } from "vitest";
import { Deconvolver } from "../../../src/imaging/solvers/deconvolver.js";
import { denoise, shrinkBlocks } from "../../../src/imaging/operators/denoise.js";
import { estimateNoise } from "../../../src/imaging/core/noise.js";
import { createPlane } from "../../../src/imaging/core/plane.js";
import {
  hardThresholdGradient,
  shrinkSparse,
  shrinkVariation,
  periodicGradient,
} from "../../../src/imaging/solvers/priors.js";
import { texture } from "../../support/video/footage.js";
import { expectAtEveryLevel, expectLevelsAgree, noisePlane, planeOf } from "../../support/planes.js";
import { decibels, mapped, noisy } from "../../support/photo/stills.js";

const sizes = [
  [1, 1],
  [2, 3],
  [17, 5],
  [35, 4],
];
const zeros = (plane, count) => Array.from({ length: count }, () => createPlane(plane));
const at = ({ data, width, height }, x, y) => data[((y + height) % height) * width + ((x + width) % width)];
const laplacian = (p) =>
  mapped(p, (value, x, y) => 4 * value - at(p, x - 1, y) - at(p, x + 1, y) - at(p, x, y - 1) - at(p, x, y + 1));

test.each(sizes)("with no threshold, each prior is its operator's normal form at %ix%i", (width, height) => {
  const x = noisePlane(width, height, 1);
  const once = laplacian(x);
  const twice = laplacian(laplacian(x));
  expectAtEveryLevel(() => hardThresholdGradient(x, 0), once);
  expectAtEveryLevel(() => shrinkVariation(x, zeros(x, 2), 0), once);
  expectAtEveryLevel(
    () => shrinkSparse(x, zeros(x, 5), 0, 0.5),
    mapped(once, (v, i, j) => v + at(twice, i, j) / 4),
  );
});

test.each(sizes)("thresholds follow their formulas at %ix%i", (width, height) => {
  const x = noisePlane(width, height, 1);
  const gradientAt = (i, j) => [at(x, i + 1, j) - at(x, i, j), at(x, i, j + 1) - at(x, i, j)];
  const scaled = (share) =>
    [0, 1].map((n) => mapped(x, (_, i, j) => gradientAt(i, j)[n] * share(Math.hypot(...gradientAt(i, j)))));
  const dualsAfter = (count, step) => () => {
    const duals = zeros(x, count);
    step(duals);
    return duals;
  };
  expectAtEveryLevel(
    () => periodicGradient(x, 0.4),
    scaled((length) => Number(length >= 0.4)),
  );
  expectAtEveryLevel(
    dualsAfter(2, (duals) => shrinkVariation(x, duals, 0.4)),
    scaled((length) => Math.min(1, 0.4 / length)),
  );
  expectAtEveryLevel(
    dualsAfter(5, (duals) => shrinkSparse(x, duals, 0.4, 1)),
    scaled((length) => Math.min(1, 0.4 / length) ** 1.25),
  );
});

test("every level fills in margins and clipped pixels alike", () => {
  const blurred = noisePlane(21, 13, 1);
  expectLevelsAgree(() => {
    const solver = new Deconvolver(
      { blurred, clipped: mapped(blurred, (v) => Number(v < 0.2)) },
      planeOf(3, 3, () => 1 / 9),
    );
    solver.refit(0.1);
    return solver.filled;
  });
});

test.each(sizes)("blocks with no noise are rebuilt exactly at %ix%i", (width, height) => {
  const x = noisePlane(width, height, 1);
  expectAtEveryLevel(() => shrinkBlocks(x, createPlane(x)), x);
  expectLevelsAgree(() => shrinkBlocks(x, createPlane(x, 0.1), noisePlane(width, height, 2)));
});

test("noise is measured, and mostly removed", () => {
  const clean = texture(96, 96, 1);
  const rough = noisy(clean, 0.06);
  expect(estimateNoise(noisy(createPlane(clean, 0.5), 0.02)) / 0.02).toBeCloseTo(1, 1);
  expect(decibels(denoise(rough, createPlane(clean, 0.06)), clean)).toBeGreaterThan(decibels(rough, clean) + 4);
});

test("planes of the wrong size or number are refused", () => {
  const x = noisePlane(4, 4, 1);
  const other = noisePlane(4, 5, 1);
  expect(() => shrinkVariation(x, zeros(other, 2), 1)).toThrow(/same size/);
  expect(() => shrinkSparse(x, zeros(x, 2), 1, 1)).toThrow(/five duals/);
  expect(() => shrinkBlocks(x, other)).toThrow(/same size/);
});
