import { expect, test } from "vitest";
import { rolled } from "../../bench/photo/degradations.js";
import { set12 } from "../../bench/photo/shots.js";
import { dataPath } from "../../bench/support.js";
import { coarseToFine } from "../../src/deconvolution/blind/coarse-to-fine.js";
import { l0 } from "../../src/deconvolution/blind/l0.js";
import { validateKernel } from "../../src/deconvolution/blind/validation.js";
import { deconvolveColours } from "../../src/deconvolution/deconvolve.js";
import { hyperLaplacian } from "../../src/deconvolution/hyper-laplacian.js";
import { kernelShape } from "../../src/deconvolution/kernel-shapes.js";
import { streakLength } from "../../src/deconvolution/kernel.js";
import { toLumaChroma } from "../../src/imaging/core/raster.js";
import { cutRegion } from "../../src/imaging/core/regions.js";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { gradientPower } from "../../src/imaging/operators/fourier.js";
import { hardThresholdGradient, periodicGradient } from "../../src/imaging/solvers/priors.js";
import { discs } from "../support/photo/scenes.js";
import { blurred, decibels, hook, mapped, noisy, similarity } from "../support/photo/stills.js";
import { planeOf } from "../support/planes.js";

const scene = discs(240);
const shake = hook(19, 0.5);
const shaken = noisy(blurred(scene, shake), 0.004);

test("l0 finds a curved kernel of unknown size, and fails without its threshold", () => {
  const { kernel, verdict } = coarseToFine(shaken, l0);
  expect(verdict).toBe("blurred");
  expect(similarity(kernel, shake)).toBeGreaterThan(0.8);

  const keepingEveryGradient = (solver) => {
    solver.solve(hardThresholdGradient(solver.sharp, 0), gradientPower(solver.sharp), 0.01);
    return { sharp: periodicGradient(solver.sharp), blurred: periodicGradient(solver.filled) };
  };
  expect(similarity(coarseToFine(shaken, keepingEveryGradient).kernel, shake)).toBeLessThan(0.6);
});

test("a sharp photo, a shallow depth of field and a wrong kernel are not taken for shake", () => {
  const soft = blurred(scene, kernelShape("disc:6"));
  const portrait = mapped(scene, (value, x, y) => (Math.hypot(x - 120, y - 120) < 70 ? value : soft.data[y * 240 + x]));
  for (const photo of [scene, portrait]) expect(coarseToFine(noisy(photo, 0.004), l0).verdict).not.toBe("blurred");
  expect(validateKernel(shaken, hook(25, 1.5)).verdict).toBe("uncertain");
});

test("a sharp, repeating pattern is not taken for a blur that repeats it", () => {
  const twice = mapped(scene, (value, x, y) => (value + scene.data[y * 240 + ((x + 30) % 240)]) / 2);
  const echo = planeOf(31, 1, (x) => (x % 30 === 0 ? 0.5 : 0));
  expect(validateKernel(twice, echo)).toMatchObject({
    verdict: "uncertain",
    evidence: expect.toSatisfy((nats) => nats > 0.01),
  });
});

test.skipIf(!dataPath("set12"))(
  "a false kernel that would drown a slightly soft photo in rings is not trusted (needs the test data)",
  async () => {
    const house = noisy(rolled(await set12(2), 3), 0.003);
    const { kernel, verdict } = coarseToFine(cutRegion(house, { left: 6, top: 6, width: 244, height: 244 }), l0);
    expect(verdict === "blurred" ? streakLength(kernel) : 0).toBeLessThan(10);
  },
);

test("a known blur is undone, right up to the border", () => {
  const [sharp] = deconvolveColours([shaken], shake, { noise: 0.004, effort: 1 }, { deconvolve: hyperLaplacian });
  expect(decibels(sharp, scene)).toBeGreaterThan(decibels(shaken, scene) + 8);
  const border = { left: 0, top: 0, width: 240, height: 8 };
  expect(decibels(sharp, scene, border)).toBeGreaterThan(decibels(shaken, scene, border) + 4);
});

test("a clipped lamp does not ring", () => {
  const night = planeOf(160, 160, (x, y) => (Math.hypot(x - 80, y - 80) < 4 ? 30 : 0.15));
  const photo = mapped(noisy(blurred(night, shake), 0.004), (value) => Math.min(1, value));
  const ripple = ({ data }) => {
    const around = data.filter((_, i) => Math.abs(Math.hypot((i % 160) - 80, Math.floor(i / 160) - 80) - 30) < 12);
    return Math.sqrt(around.reduce((sum, value) => sum + (value - 0.15) ** 2, 0) / around.length);
  };
  const calm = ripple(
    deconvolveColours([photo], shake, { noise: 0.004, effort: 1 }, { deconvolve: hyperLaplacian })[0],
  );
  expect(calm).toBeLessThan(0.015);
  expect(ripple(hyperLaplacian({ blurred: photo }, shake, { noise: 0.004, effort: 1 }))).toBeGreaterThan(3 * calm);
});

test("chroma that is solved at half size is restored too", () => {
  const colours = [discs(240), discs(240, 2), discs(240, 3)].map((plane) => gaussian(plane, 1));
  const smeared = colours.map((plane) => blurred(plane, shake));
  const options = { noise: 0.004, effort: 1, halvesChroma: true };
  const solved = deconvolveColours(smeared, shake, options, { deconvolve: hyperLaplacian });
  const [truth, before, after] = [colours, smeared, solved].map((planes) => toLumaChroma(planes)[1]);
  expect(decibels(after, truth)).toBeGreaterThan(decibels(before, truth) + 4);
});
