import { expect, test } from "vitest";
import { kernelShape } from "../../../src/deconvolution/kernel-shapes.js";
import { centred, impulse, normalised } from "../../../src/deconvolution/kernel.js";
import { mean, total } from "../../../src/imaging/core/arithmetic.js";
import { copyPlane } from "../../../src/imaging/core/plane.js";
import { Weights } from "../../../src/imaging/nn/autodiff/weights.js";
import { gaussian } from "../../../src/imaging/operators/filters.js";
import { Deconvolver } from "../../../src/imaging/solvers/deconvolver.js";
import { dikp, fitNetworks } from "../../../src/photo/methods/non-blind/dikp.js";
import { adaptedRates, dropoutEnsemble } from "../../../src/photo/methods/non-blind/dropout-ensemble.js";
import { vem } from "../../../src/photo/methods/non-blind/vem.js";
import { discs } from "../../support/photo/scenes.js";
import { blurred, decibels, hook, noisy, similarity } from "../../support/photo/stills.js";
import { noisePlane, random } from "../../support/planes.js";

const scene = gaussian(discs(56), 0.5);
const shake = hook(7, 0.5);
const shot = { blurred: noisy(blurred(scene, shake), 0.02) };

test("dropout-ensemble's mean beats a single guess and the unfitted network, and its guesses differ", () => {
  let spread = 0;
  const options = { noise: 0.02, effort: 0.4 };
  const many = decibels(
    dropoutEnsemble(shot, shake, { ...options, onUncertainty: (plane) => (spread = mean(plane)) }),
    scene,
  );
  expect(spread).toBeGreaterThan(0.002);
  expect(many).toBeGreaterThan(decibels(dropoutEnsemble(shot, shake, options, 1), scene) + 0.3);
  expect(many).toBeGreaterThan(decibels(dropoutEnsemble(shot, shake, { ...options, effort: 0 }), scene) + 0.1);
});

test("its rates follow each neuron's variance, and stay at most a half", () => {
  const { data } = adaptedRates(noisePlane(9, 9, 1), 0.4);
  expect(Math.min(...data)).toBeCloseTo(0.2, 1);
  expect(Math.max(...data)).toBe(0.5);
});

test("dikp's network beats as many steps of Adam on raw pixels", () => {
  const solver = new Deconvolver(shot, shake);
  const weights = new Weights(random(1));
  const pixels = weights.add(copyPlane(solver.sharp));
  for (let step = 0; step < 360; step++) {
    pixels.grad = solver.gradient(pixels.values);
    weights.step(0.003);
  }
  const { sharp } = fitNetworks(shot, shake, { noise: 0.02, effort: 0.4 });
  expect(decibels(sharp, scene)).toBeGreaterThan(
    Math.max(decibels(solver.inside(pixels.values), scene), decibels(shot.blurred, scene)) + 1,
  );
});

test("blind, its second network improves a rough kernel", () => {
  const streak = centred(kernelShape("motion:7,30"), 2);
  const rough = normalised(gaussian(streak, 1.2));
  const { kernel } = fitNetworks({ blurred: noisy(blurred(scene, streak), 0.005) }, rough, {
    noise: 0.005,
    effort: 0.6,
    isKernelGuessed: true,
  });
  expect([total(kernel), Math.min(...kernel.data) >= 0]).toEqual([expect.closeTo(1, 4), true]);
  expect(similarity(kernel, streak)).toBeGreaterThan(
    Math.max(similarity(rough, streak), similarity(impulse(), streak)) + 0.01,
  );
});

test("blind, it ends no lower than it starts from a good kernel, and higher from a rough one", () => {
  const options = { noise: 0.005, effort: 1, isKernelGuessed: true };
  const clean = { blurred: noisy(blurred(scene, shake), 0.005) };
  const gainFrom = (start) =>
    decibels(dikp(clean, start, options), scene) - decibels(vem(clean, start, options), scene);
  expect(gainFrom(shake)).toBeGreaterThanOrEqual(0);
  expect(gainFrom(normalised(gaussian(centred(shake, 2), 1)))).toBeGreaterThan(0.3);
});
