import { expect, test } from "vitest";
import { deconvolveColours } from "../../src/deconvolution/deconvolve.js";
import { hyperLaplacian } from "../../src/deconvolution/hyper-laplacian.js";
import { withoutRinging } from "../../src/deconvolution/ringing.js";
import { discs } from "../support/photo/scenes.js";
import { blurred, decibels, hook, noisy } from "../support/photo/stills.js";

const step = { deconvolve: hyperLaplacian };

/** In dB: what removing the ripples adds to a solve with that kernel. */
function gainWith(kernel) {
  const scene = discs(240, 1, 25);
  const shot = noisy(blurred(scene, hook(31, 0.5)), 0.004);
  const [plain, calmed] = [step, withoutRinging(step)].map((each) =>
    decibels(deconvolveColours([shot], kernel, { noise: 0.005, effort: 1 }, each)[0], scene),
  );
  return calmed - plain;
}

test("the ripples that a wrong kernel leaves are removed", () => {
  expect(gainWith(hook(33, 0.55))).toBeGreaterThan(0.3);
});

test("a solve with the right kernel loses nothing", () => {
  expect(gainWith(hook(31, 0.5))).toBeGreaterThan(-0.1);
});
