import { expect, test } from "vitest";
import { blurriestMoments } from "../../../src/jobs/preview/moments.js";

function startsOf(seconds, blurAt) {
  const samples = Array.from({ length: 4 * seconds }, (_, i) => ({ time: i / 4, blur: blurAt(i / 4) }));
  return blurriestMoments(samples, { from: 0, to: seconds }).map(({ from }) => from);
}

test("the three worst jolts are chosen, in order, and a long one only once", () => {
  const jolts = [
    [2, 3, 4],
    [10, 12, 30],
    [20, 21, 9],
    [30, 31, 7],
  ];
  expect(startsOf(40, (time) => jolts.find(([from, to]) => time >= from && time <= to)?.[2] ?? 0)).toEqual([
    10, 20, 30,
  ]);
});

test("a short video gets as many as fit, and a sharp one a single moment", () => {
  expect(startsOf(3, () => 5)).toEqual([0, 1, 2]);
  expect(startsOf(0.5, () => 5)).toEqual([0]);
  expect(startsOf(20, () => 0)).toEqual([0]);
});
