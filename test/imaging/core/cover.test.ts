import { expect, test } from "vitest";
import { cover } from "../../../src/imaging/core/cover.js";
import { planeOf, random } from "../../support/planes.js";

const holds = ({ left, top, width, height }, x, y) => x >= left && x < left + width && y >= top && y < top + height;
const marked = (...boxes) => planeOf(80, 45, (x, y) => Number(boxes.some((box) => holds(box, x, y))));

test("distant marks get a rectangle each, and close ones share one", () => {
  const first = { left: 2, top: 3, width: 10, height: 8 };
  const far = { left: 60, top: 30, width: 12, height: 9 };
  expect(cover(marked(first, far), 3)).toEqual([first, far]);
  expect(cover(marked(first, { ...first, left: 14 }), 3)).toEqual([{ ...first, width: 22 }]);
  expect(cover(marked(), 3)).toEqual([]);
});

test.each([0.002, 0.02, 0.5, 1])("every mark lies in exactly one rectangle, at a density of %f", (density) => {
  const next = random(7);
  const marks = planeOf(37, 23, () => Number(next() < density));
  const regions = cover(marks, 2);
  const counts = planeOf(37, 23, (x, y) => regions.filter((region) => holds(region, x, y)).length);
  expect(counts.data.every((count, i) => count >= marks.data[i] && count <= 1)).toBe(true);
});
