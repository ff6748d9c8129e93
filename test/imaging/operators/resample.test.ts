import { describe, test } from "vitest";
import { boxMax, boxMean, gradient } from "../../../src/imaging/operators/filters.js";
import { copyPlane } from "../../../src/imaging/core/plane.js";
import { cutRegion, unfold } from "../../../src/imaging/core/regions.js";
import { addWeighted, enlargeSharply, halve, pool, resample, unpool } from "../../../src/imaging/operators/resample.js";
import { warpAll, warpOver } from "../../../src/imaging/motion/warp.js";
import { at, AWKWARD_SIZES, expectAtEveryLevel, noisePlane, planeOf, sumOver } from "../../support/planes.js";

function interpolated(plane, x, y, reach, weight) {
  const left = Math.floor(x) - reach + 1;
  const top = Math.floor(y) - reach + 1;
  return sumOver(2 * reach, (j) =>
    sumOver(
      2 * reach,
      (i) => weight(Math.abs(left + i - x)) * weight(Math.abs(top + j - y)) * at(plane, left + i, top + j),
    ),
  );
}
const bilinear = (plane, x, y, step) =>
  interpolated(plane, (x + 0.5) * step - 0.5, (y + 0.5) * step - 0.5, 1, (d) => 1 - d);
const catmullRom = (d) => (d < 1 ? 1.5 * d ** 3 - 2.5 * d ** 2 + 1 : -0.5 * d ** 3 + 2.5 * d ** 2 - 4 * d + 2);

describe.each(AWKWARD_SIZES)("at %ix%i", (width, height) => {
  const plane = noisePlane(width, height, 1);
  const other = noisePlane(width, height, 2);
  const map = noisePlane(Math.ceil(width / 4), Math.ceil(height / 4), 3);
  const like = (valueAt) => planeOf(width, height, valueAt);

  test("enlarging sharply is average interpolation", () => {
    const half = halve(plane);
    const taps = [3, -22, 128, 22, -3].map((tap) => tap / 128);
    const tap = (i, place) => taps[place % 2 ? i : 4 - i];
    const expected = like((x, y) =>
      sumOver(5, (j) => sumOver(5, (i) => tap(i, x) * tap(j, y) * at(half, (x >> 1) + i - 2, (y >> 1) + j - 2))),
    );
    expectAtEveryLevel(() => enlargeSharply(half, plane, 2), expected);
  });

  test("unpooling reads each point at its own place", () => {
    const points = pool(plane, 8);
    const expected = like((x, y) => interpolated(points, (x + 0.5) / 8, (y + 0.5) / 8, 1, (d) => 1 - d));
    expectAtEveryLevel(() => unpool(points, plane, 8), expected);
  });
  const square = (x, y, radius) =>
    Array.from({ length: (2 * radius + 1) ** 2 }, (_, i) =>
      at(plane, x - radius + (i % (2 * radius + 1)), y - radius + Math.floor(i / (2 * radius + 1))),
    );

  test("halve averages blocks", () => {
    const expected = planeOf(Math.ceil(width / 2), Math.ceil(height / 2), (x, y) => bilinear(plane, x, y, 2));
    expectAtEveryLevel(() => halve(plane), expected);
  });

  test.each([0.25, 0.37, 0.5, 0.8, 1, 2])("resample by steps of %f is bilinear", (step) => {
    const size = { width: Math.ceil(width / step) + 1, height: Math.ceil(height / step) };
    const expected = planeOf(size.width, size.height, (x, y) => 3 * bilinear(plane, x, y, step));
    expectAtEveryLevel(() => resample(plane, size, step, step, 3), expected, 1e-4);
  });

  test("small maps weigh large planes", () => {
    const share = (x, y) => bilinear(map, x, y, 1 / 4);
    expectAtEveryLevel(
      () => addWeighted(copyPlane(plane), other, map, 4),
      like((x, y) => at(plane, x, y) + share(x, y) * at(other, x, y)),
    );
  });

  test("pool takes means under a tent", () => {
    const tent = (pixel, point) => Math.max(0, 4 - Math.abs(pixel + 0.5 - 4 * point));
    const total = (i, j, value) => sumOver(height, (y) => sumOver(width, (x) => tent(x, i) * tent(y, j) * value(x, y)));
    const expected = planeOf(
      map.width + 1,
      map.height + 1,
      (i, j) => total(i, j, (x, y) => at(plane, x, y)) / total(i, j, () => 1),
    );
    expectAtEveryLevel(() => pool(plane, 4), expected);
  });

  test("filters repeat the border", () => {
    expectAtEveryLevel(
      () => boxMean(plane, 2),
      like((x, y) => square(x, y, 2).reduce((a, b) => a + b) / 25),
    );
    expectAtEveryLevel(
      () => boxMax(plane, 1),
      like((x, y) => Math.max(...square(x, y, 1))),
    );
    const difference = (dx, dy) => like((x, y) => (at(plane, x + dx, y + dy) - at(plane, x - dx, y - dy)) / 2);
    expectAtEveryLevel(() => gradient(plane), [difference(1, 0), difference(0, 1)]);
  });

  test("regions are cut and unfolded", () => {
    expectAtEveryLevel(
      () => cutRegion(plane, { left: -20, top: -2, width: 101, height: 15 }),
      planeOf(101, 15, (x, y) => at(plane, x - 20, y - 2)),
      0,
    );
    const parts = [1, 2, 3, 4].map((seed) => noisePlane(width, height, seed));
    expectAtEveryLevel(
      () => unfold(parts),
      planeOf(2 * width, 2 * height, (x, y) => at(parts[2 * (y % 2) + (x % 2)], x >> 1, y >> 1)),
      0,
    );
  });

  test.each([0, 0.4, 3, 30])("warp is bicubic when the flow varies by %f", (spread) => {
    const u = planeOf(map.width, map.height, (x, y) => 0.3 + spread * (at(map, x, y) - 0.5));
    const v = planeOf(map.width, map.height, (x, y) => spread * (at(map, y, x) - 0.5) - 0.15);
    const pulled = (source) =>
      like((x, y) =>
        interpolated(source, x + 4 * bilinear(u, x, y, 1 / 4), y + 4 * bilinear(v, x, y, 1 / 4), 2, catmullRom),
      );
    expectAtEveryLevel(() => warpAll([plane, other], { u, v }, 4), [pulled(plane), pulled(other)], 1e-4);

    const share = planeOf(map.width, map.height, (x, y) => (y % 4 < 2 ? at(map, x, y) : 0));
    const warped = pulled(plane);
    const blended = like(
      (x, y) => at(other, x, y) + bilinear(share, x, y, 1 / 4) * (at(warped, x, y) - at(other, x, y)),
    );
    expectAtEveryLevel(() => warpOver([plane], { u, v }, 4, [other], share), [blended], 1e-4);
  });
});
