import { expect, test } from "vitest";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { isBlurredInLight } from "../../src/photo/tone-test.js";
import { coded, discs } from "../support/photo/scenes.js";
import { blurred, greyRaster, hook, mapped, noisy } from "../support/photo/stills.js";

const shake = { kernel: hook(15, 0.5), noise: 0.005 };

test.each([1, 2, 3])("blur under a tone curve is told from blur of the coded values (scene %i)", (seed) => {
  const scene = gaussian(discs(200, seed), 0.6);
  const light = mapped(scene, (value) => value ** 2.2);
  const shots = [coded(blurred(light, shake.kernel)), blurred(scene, shake.kernel)];
  expect(shots.map((shot) => isBlurredInLight(greyRaster(noisy(shot, 0.003)), shake))).toEqual([true, false]);
});
