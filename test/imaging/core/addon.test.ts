import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { describePatches } from "../../../src/blur/reader.js";
import { atSimdLevel, native, simdLevel, supportedSimdLevels } from "../../../src/imaging/core/addon.js";
import { estimateFlow, visibility } from "../../../src/imaging/motion/flow.js";
import { nearestHomography } from "../../../src/imaging/motion/homography.js";
import { createPlane, recycling, scratchPlane } from "../../../src/imaging/core/plane.js";
import { pool } from "../../../src/imaging/operators/resample.js";
import { PATH_KNOTS, solveTiles } from "../../../src/imaging/solvers/tile-solve.js";
import { warp } from "../../../src/imaging/motion/warp.js";
import { planeOf, random } from "../../support/planes.js";

afterEach(() => vi.unstubAllEnvs());

test("UNSMEAR_SIMD caps the level, and a wrong name is refused", () => {
  for (const level of supportedSimdLevels()) {
    vi.stubEnv("UNSMEAR_SIMD", level);
    expect(simdLevel()).toBe(level);
  }
  vi.stubEnv("UNSMEAR_SIMD", "vnni");
  expect(simdLevel()).toBe(supportedSimdLevels().at(-1));
  vi.stubEnv("UNSMEAR_SIMD", "mmx");
  expect(simdLevel).toThrow(/UNSMEAR_SIMD must be one of plain, wasm, portable/);
});

test.each([
  [{ data: new Float32Array(5), width: 2, height: 3 }, /width times height/],
  [{ data: new Float32Array(0), width: 0, height: 3 }, /empty/],
  [{ data: new Float32Array(6), width: -2, height: -3 }, /empty/],
  [{ data: new Float32Array(6), width: 1.5, height: 4 }, /whole number/],
  [{ data: new Float32Array(0), width: 65536, height: 65536 }, /too large/],
  [{ data: new Float64Array(6), width: 2, height: 3 }, /Float32Array/],
  [null, /expected a plane/],
])("a malformed plane is refused (%#)", (plane, message) => {
  expect(() => native().scale(plane, plane, 1, 0)).toThrow(message);
});

const WILD = [0, 0.5, -3, 40, 1e9, -1e20, Infinity, -Infinity, NaN];
function wildPlane(width, height, seed) {
  const next = random(seed);
  return planeOf(width, height, () => (next() < 0.7 ? next() : WILD[Math.floor(next() * WILD.length)]));
}

// Under the sanitizers, any stray read in these two tests ends the run.
test.each(supportedSimdLevels())("%s: every kernel answers or refuses whatever it is handed", (level) => {
  const side = fc.constantFrom(1, 2, 3, 8, 9, 17, 64);
  const call = fc.tuple(side, side).chain(([width, height]) => {
    const plane = fc.tuple(fc.nat(9), side).map(([seed, other]) => wildPlane(seed === 0 ? other : width, height, seed));
    const kinds = {
      "expected a plane": plane,
      "expected an array of planes": fc.array(plane, { maxLength: 4 }),
      "expected a number": fc.constantFrom(0, 1, 1, 2, 2, 3, -1, 0.5, 64, -(2 ** 30), 2 ** 30),
      "expected a Float32Array": fc
        .constantFrom(1, 3, 9, 28, width * height)
        .map((length) => wildPlane(length, 1, 1).data),
      "expected a Uint8Array": fc.nat(2).map((bytes) => new Uint8Array(bytes * width * height)),
      "expected an Int8Array": fc.constantFrom(0, 256, 2304).map((length) => new Int8Array(length)),
    };
    return fc.array(fc.record(kinds), { minLength: 14, maxLength: 14 });
  });
  fc.assert(
    fc.property(call, (choices) => {
      for (const [name, kernel] of Object.entries(atSimdLevel(level, native))) {
        // A kernel names the type of the first argument that is missing, so its call can be built up one by one.
        const given = [];
        for (const choice of choices) {
          try {
            expect(kernel(...given)).toBeTypeOf("number");
            break;
          } catch (error) {
            expect(error).toBeInstanceOf(RangeError);
            const next = choice[error.message.slice(name.length + 2)];
            if (next === undefined) break;
            given.push(next);
          }
        }
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});

test.each(supportedSimdLevels())("%s: values that are huge or not numbers stay within the planes", (level) => {
  const side = fc.integer({ min: 1, max: 70 });
  fc.assert(
    fc.property(side, side, fc.nat(), (width, height, seed) =>
      atSimdLevel(level, () => {
        const a = wildPlane(width, height, seed);
        const b = wildPlane(width, height, seed + 1);
        const flow = { u: a, v: b };
        const prior = pool(a, 32);
        const paths = wildPlane(2 * 2 * PATH_KNOTS, prior.data.length, seed).data;
        const results = [
          estimateFlow(a, b).u,
          warp(a, flow),
          visibility(flow, flow),
          nearestHomography(flow, [WILD]).labels,
          ...solveTiles({ channels: [[a, b]], priors: [prior, prior], paths, tolerance: 0.03 }, [{ lambda: 0.1 }]),
        ];
        expect(results.map(({ data }) => data.length)).toEqual(results.map(() => width * height));
        expect(describePatches([a, b], paths.subarray(0, 8)).height).toBe(2);
      }),
    ),
    { seed: 1, numRuns: 15 },
  );
});

test("recycling reuses the planes that its result does not hold", () => {
  const size = { width: 13, height: 7 };
  let dropped;
  const { kept } = recycling(() => {
    dropped = createPlane(size, 1);
    return { kept: [createPlane(size, 2)] };
  });
  recycling(() => {
    expect(scratchPlane(size).data).toBe(dropped.data);
    expect(scratchPlane(size).data).not.toBe(kept[0].data);
  });
});

test("a plane takes a somewhat larger spare array, which stays whole for its own size", () => {
  const large = recycling(() => scratchPlane({ width: 301, height: 200 }).data);
  const lent = (height) => recycling(() => scratchPlane({ width: 301, height }).data);
  expect(lent(150).buffer === large.buffer).toBe(true);
  expect(lent(150).length).toBe(301 * 150);
  expect(lent(20).buffer === large.buffer).toBe(false);
  expect(lent(200) === large).toBe(true);
});
