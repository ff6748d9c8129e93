import { expect, test } from "vitest";
import { createPlane } from "../../src/imaging/core/plane.js";
import { grow, tilesOf } from "../../src/imaging/core/tiling.js";
import { blendFringes, FRINGE, writeTile } from "../../src/photo/seams.js";

test("tiles that disagree fade into each other, and alpha stays", () => {
  const out = { width: 101, height: 90, channels: 2, data: new Uint8Array(2 * 101 * 90).fill(7) };
  const fringes = tilesOf(out, 60).flatMap((tile, i) => {
    const region = grow(tile, FRINGE + 3, out);
    return writeTile(out, [createPlane(region, [100, 132, 132, 100][i] / 255)], region, tile);
  });
  const grey = (x, y) => out.data[2 * (y * out.width + x)];
  const largestSteps = () => [
    Math.max(...Array.from({ length: 100 }, (_, x) => Math.abs(grey(x + 1, 5) - grey(x, 5)))),
    Math.max(...Array.from({ length: 89 }, (_, y) => Math.abs(grey(95, y + 1) - grey(95, y)))),
  ];
  expect(largestSteps()).toEqual([32, 32]);
  blendFringes(out, fringes);
  expect(Math.max(...largestSteps())).toBeLessThanOrEqual(2);
  expect([grey(0, 0), grey(100, 0)]).toEqual([100, 132]);
  expect(out.data.every((value, i) => i % 2 === 0 || value === 7)).toBe(true);
});
