import { expect, test } from "vitest";
import { maxAbs } from "../../../src/imaging/core/arithmetic.js";
import { findSides } from "../../../src/video/kernels/sides.js";
import { buildProblem } from "../../../src/video/solve/problem.js";
import { PRESETS } from "../../../src/video/stages.js";
import { at } from "../../support/planes.js";
import { film, gains, neighbourhoods, paramsOf, restored } from "../../support/video/footage.js";

function sidesOf(clip) {
  const params = paramsOf(clip.shutter);
  const { scene, kernels } = buildProblem(neighbourhoods(clip)[2], params);
  return { ...findSides(scene, kernels, params), streaks: kernels.streaks };
}

// In the middle frame, the subject covers 64 to 192 across and 48 to 144 down.
const subject = film({ shutter: 1, path: (t) => [0.5 * t, 0], box: (t) => [10 * (t - 2), 0] });

test("a tile across a subject's edge gets a kernel for the subject and one for the background", () => {
  const { isSplit, offsets, streaks } = sidesOf(subject);
  const [faster, slower] = offsets.map(({ u }) => Math.abs(at(streaks.u, 4, 5) + at(u, 4, 5)));
  expect(at(isSplit, 4, 5)).toBeGreaterThan(0.9);
  expect(faster).toBeGreaterThan(7);
  expect(slower).toBeLessThan(2);
  expect([at(isSplit, 0, 0), at(isSplit, 4, 3)]).toEqual([0, 0]);
});

test("no tile is split under shake alone", () => {
  expect(maxAbs(sidesOf(film()).isSplit)).toBe(0);
});

test("a moving subject is restored better with segments than without", async () => {
  const gainWith = async (segments) =>
    gains(subject, 2, await restored(subject, 2, { stages: { ...PRESETS.balanced, segments } })).luma;
  expect(await gainWith(true)).toBeGreaterThan((await gainWith(false)) + 0.1);
});
