import { expect, test } from "vitest";
import { centred, normalised } from "../../src/deconvolution/kernel.js";
import { improveKernel, improvePicture } from "../../src/deconvolution/richardson-lucy.js";
import { createPlane } from "../../src/imaging/core/plane.js";
import { periodicBlur } from "../../src/imaging/operators/blur.js";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { coded, night } from "../support/photo/scenes.js";
import { decibels, hook, mapped, similarity } from "../support/photo/stills.js";

const scene = night(192);
const shake = centred(hook(15, 0.5), 3);
const smeared = periodicBlur(shake, scene).apply(scene);
const light = {
  seen: mapped(smeared, (value) => Math.min(1, value)),
  clipped: mapped(smeared, (value) => Number(value >= 1)),
  weight: createPlane(scene, 1),
};
const asIfWhite = { ...light, clipped: createPlane(scene) };

test("lamps shrink to their size if clipped pixels are only bounds, and less well if they count as white", () => {
  const [bounded, white] = [light, asIfWhite].map((own) =>
    decibels(coded(improvePicture(own, shake, 30)), coded(scene)),
  );
  expect(bounded).toBeGreaterThan(decibels(coded(smeared), coded(scene)) + 5);
  expect(bounded).toBeGreaterThan(white + 1);
});

test("a rough kernel grows into the true one, the right way round", () => {
  const rough = normalised(gaussian(shake, 2.5));
  const found = improveKernel(light, scene, 30, rough);
  expect(similarity(rough, shake)).toBeLessThan(0.75);
  expect(similarity(found, shake)).toBeGreaterThan(0.9);
});
