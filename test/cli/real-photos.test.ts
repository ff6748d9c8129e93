import { join } from "node:path";
import { expect, test } from "vitest";
import { shiftedPsnr } from "../../bench/photo/scores.js";
import { cutRegion } from "../../src/imaging/core/regions.js";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { deblurPhoto } from "../../src/index.js";
import { coded, discs, framed, night, smallType, stamped } from "../support/photo/scenes.js";
import { blurred, decibels, hook, loadChannel, noisy, saveGrey } from "../support/photo/stills.js";
import { scratchFolders } from "../support/scratch.js";

const newFolder = scratchFolders();
const shake = hook(15, 0.5);

async function restored(photo, options) {
  const [input, output] = ["in.png", "out.png"].map((name) => join(newFolder(), name));
  const result = await deblurPhoto(await saveGrey(photo, input), output, { preset: "fast", ...options });
  return { ...result, before: await loadChannel(input), after: await loadChannel(output) };
}

test.each([
  ["light-streaks", gaussian(night(288), 0.5), 3],
  ["print", smallType(320), 4],
])("the default turns to %s for its kind of scene", async (id, light, gain) => {
  const { method, before, after } = await restored(noisy(coded(blurred(light, shake)), 0.004));
  expect(method).toBe(id);
  expect(shiftedPsnr(after, coded(light))).toBeGreaterThan(shiftedPsnr(before, coded(light)) + gain);
});

test("a frame and a date stamp stay as they are, and the scene within is restored", async () => {
  const scene = gaussian(discs(300), 0.5);
  const inside = { left: 10, top: 14, width: 280, height: 276 };
  const { before, after } = await restored(framed(stamped(noisy(blurred(scene, shake), 0.004)), inside, 1));
  const clear = { left: 20, top: 24, width: 260, height: 210 };
  expect(decibels(after, scene, clear)).toBeGreaterThan(decibels(before, scene, clear) + 4);
  const top = { left: 0, top: 0, width: 300, height: 14 };
  expect(cutRegion(after, top).data).toEqual(cutRegion(before, top).data);
  const whites = [...before.data.keys()].filter((i) => before.data[i] === 1);
  expect(whites.filter((i) => after.data[i] < 0.95).length).toBeLessThan(20);
});
