import { describe, expect, test } from "vitest";
import { scale } from "../../../src/imaging/core/arithmetic.js";
import { createPlane } from "../../../src/imaging/core/plane.js";
import { foldCandidates, mixCandidates } from "../../../src/imaging/nn/folding.js";
import { shrunkSize } from "../../../src/imaging/operators/resample.js";
import { at, expectAtEveryLevel, noisePlane, planeOf, sumOver } from "../../support/planes.js";

describe.each([
  { count: 12, stride: 2, size: { width: 37, height: 9 }, region: { left: 4, top: 4, width: 40, height: 8 } },
  { count: 8, stride: 4, size: { width: 70, height: 11 }, region: { left: 0, top: 0, width: 72, height: 12 } },
  { count: 3, stride: 1, size: { width: 5, height: 2 }, region: { left: 0, top: 0, width: 5, height: 2 } },
])("$count planes at a stride of $stride", ({ count, stride, size, region }) => {
  const small = shrunkSize(size, 4);
  const source = {
    planes: Array.from({ length: count }, (_, i) => scale(noisePlane(size.width, size.height, i + 1), 2, -1)),
    gain: scale(noisePlane(small.width, small.height, 21), 15, 1),
    stride,
  };
  const channels = count * stride ** 2;
  const level = (plane, x, y) => at(plane, x >> 2, y >> 2);

  test("are scaled, clipped and folded", () => {
    const plain = planeOf((region.width / stride) * channels, region.height / stride, (i, row) => {
      const plane = i % count;
      const inSquare = Math.floor((i % channels) / count);
      const x = region.left + Math.floor(i / channels) * stride + (inSquare % stride);
      const y = region.top + row * stride + Math.floor(inSquare / stride);
      return Math.max(-8, Math.min(8, at(source.planes[plane], x, y) * level(source.gain, x, y)));
    });
    expect(plain.data).toContain(8);
    expectAtEveryLevel(() => foldCandidates(source, region), plain);
  });

  test("are mixed into the columns that are asked for, and no others", () => {
    const choice = noisePlane((region.width / stride) * channels, region.height / stride, 30);
    const columns = { left: region.left + 4, width: size.width - region.left - 4 };
    const plain = planeOf(size.width, size.height, (x, y) => {
      if (x < columns.left || y < region.top) return 7;
      const column = x - region.left;
      const row = y - region.top;
      const first = Math.floor(column / stride) * channels + ((row % stride) * stride + (column % stride)) * count;
      const term = (i) => (i === 0 ? 1 / level(source.gain, x, y) : at(source.planes[i], x, y));
      return sumOver(count, (i) => at(choice, first + i, Math.floor(row / stride)) * term(i));
    });
    expectAtEveryLevel(() => {
      const out = createPlane(size, 7);
      mixCandidates(out, choice, source, region, columns);
      return out;
    }, plain);
  });
});
