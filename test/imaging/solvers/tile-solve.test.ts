import { expect, test } from "vitest";
import { add, dot, scale, subtract } from "../../../src/imaging/core/arithmetic.js";
import { createPlane } from "../../../src/imaging/core/plane.js";
import { PATH_KNOTS, solveTiles, transformTiles } from "../../../src/imaging/solvers/tile-solve.js";
import { inner, scenery, shifted } from "../../support/video/footage.js";
import { expectAtEveryLevel, expectLevelsAgree, noisePlane, planeOf } from "../../support/planes.js";

test("the tile FFT is the discrete Fourier transform at its stated frequencies", () => {
  const tile = noisePlane(64, 64, 1);
  const expected = planeOf(64, 64, (x, y) => {
    const bin = (y % 32) * 64 + x;
    const fx = Math.floor(bin / 32);
    const fy = 2 * (bin % 32) - 15.5;
    const wave = y < 32 ? Math.cos : Math.sin;
    let sum = 0;
    for (let i = 0; i < 4096; i++) sum += tile.data[i] * wave((-2 * Math.PI * (fx * (i % 64) + fy * (i >> 6))) / 64);
    return sum;
  });
  expectAtEveryLevel(() => transformTiles(tile), expected, 2e-3);
});

// Lopsided, since a symmetric path would hide a wrong sign.
const hook = (length, turn) => (t) => [
  length * t * Math.cos(turn) + 4 * t * t,
  length * t * Math.sin(turn) - 6 * t * t,
];
const knots = (path) => Array.from({ length: PATH_KNOTS }, (_, i) => path(i / (PATH_KNOTS - 1) - 0.5)).flat();

function smeared(scene, path, size) {
  const moments = Array.from({ length: 24 }, (_, i) => path((i + 0.5) / 24 - 0.5).map((distance) => -distance));
  return scale(
    moments.map((place) => shifted([scene], place, size)[0]).reduce((sum, view) => add(sum, view)),
    1 / 24,
  );
}

const size = { width: 131, height: 100 };
const grid = { width: 6, height: 5 };
const scene = scenery(size, 1);
const [sharp] = shifted([scene], [0, 0], size);
const paths = [hook(9, 0.2), hook(8, 1.5), hook(6, -0.8)];
const frames = paths.map((path) => smeared(scene, path, size));

/** Each of `sets` holds a path for each picture. */
function solve(pictures, settings, sets = [paths], tolerance = 0.03) {
  const inEveryTile = (ways) => Array(30).fill(ways.slice(0, pictures.length).flatMap(knots)).flat();
  const everyPath = Float32Array.from(sets.flatMap(inEveryTile));
  return solveTiles(
    { channels: [pictures], priors: pictures.map(() => createPlane(grid, 1)), paths: everyPath, tolerance },
    settings,
  );
}

function gain(change) {
  const energy = (plane) => dot(inner(plane, 12), inner(plane, 12));
  return 10 * Math.log10(energy(subtract(frames[0], sharp)) / energy(subtract(add(frames[0], change), sharp)));
}

test("every level solves alike", () => {
  const settings = [{ lambda: 0.05 }, { lambda: 0.1, alone: true }, { lambda: 0.05, kernelSet: 1 }];
  expectLevelsAgree(() => solve(frames, settings, [paths, paths.toReversed()]), 1e-4);
});

test("the solve undoes known blur, and neighbours supply what one frame lost", () => {
  const [together, alone] = solve(frames, [{ lambda: 0.02 }, { lambda: 0.02, alone: true }]).map(gain);
  expect(alone).toBeGreaterThan(4);
  expect(together).toBeGreaterThan(alone + 3);
});

test("a neighbour that shows something else is not trusted", () => {
  const stranger = smeared(scenery(size, 2), paths[1], size);
  const [withStranger] = solve([frames[0], frames[1], stranger], [{ lambda: 0.05 }]);
  expect(gain(withStranger)).toBeGreaterThan(gain(solve(frames.slice(0, 2), [{ lambda: 0.05 }])[0]) - 1);
});

test("neighbours that are off by most of a pixel are moved back", () => {
  const moved = (path, [dx, dy]) => smeared(scene, (t) => [path(t)[0] + dx, path(t)[1] + dy], size);
  const pictures = [frames[0], moved(paths[1], [0.8, -0.5]), moved(paths[2], [0.6, -0.7])];
  // Neither tolerance takes any weight from a neighbour, but 0 leaves it where it is.
  const [realigned, asGiven] = [1e3, 0].map((tolerance) =>
    gain(solve(pictures, [{ lambda: 0.02 }], [paths], tolerance)[0]),
  );
  expect(realigned).toBeGreaterThan(asGiven + 4);
});

test("a further set of kernels makes up for a first that is too short", () => {
  const short = paths.map((path) => (t) => path(t).map((distance) => 0.7 * distance));
  const settings = [0, 1].map((kernelSet) => ({ lambda: 0.02, kernelSet }));
  const [first, further] = solve(frames, settings, [short, paths]).map(gain);
  expect(further).toBeGreaterThan(first + 2);
});
