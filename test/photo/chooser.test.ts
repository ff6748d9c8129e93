import { expect, test } from "vitest";
import { kernelShape } from "../../src/deconvolution/kernel-shapes.js";
import { mean } from "../../src/imaging/core/arithmetic.js";
import { cutRegion } from "../../src/imaging/core/regions.js";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { onCentroid } from "../../src/photo/chooser/candidates.js";
import { amountOf, chooseFor } from "../../src/photo/chooser/choose.js";
import { discs } from "../support/photo/scenes.js";
import { blurred, decibels, greyRaster, hook, mapped, noisy } from "../support/photo/stills.js";
import { planeOf } from "../support/planes.js";

const scene = gaussian(noisy(discs(256), 0.05, 2), 0.6);
const shake = { kernel: hook(15, 0.5), noise: 0.005 };
const shaken = blurred(scene, shake.kernel);
const photoOf = (plane) => greyRaster(noisy(plane, 0.003));

test("the solve with the true kernel is taken whole, and that with a wrong one hardly at all", () => {
  expect(chooseFor(photoOf(shaken), shake)).toBeUndefined();
  expect(mean(chooseFor(photoOf(shaken), { ...shake, kernel: hook(21, 2) }).trust)).toBeLessThan(0.25);
});

test("a kernel is trusted only in the part that it blurred", () => {
  const { trust } = chooseFor(
    photoOf(mapped(scene, (value, x, y) => (x < 128 ? shaken.data[256 * y + x] : value))),
    shake,
  );
  const [left, right] = [0, 160].map((x) => mean(cutRegion(trust, { left: x, top: 0, width: 96, height: 256 })));
  expect(left).toBeGreaterThan(0.6);
  expect(right).toBeLessThan(0.15);
});

test("with no kernel, local streaks are undone, and a sharp photo is called so", () => {
  const streaked = blurred(scene, kernelShape("motion:9,30"));
  const { verdict, rest } = chooseFor(photoOf(streaked));
  const result = mapped(streaked, (value, x, y) => value + rest.data[256 * y + x]);
  expect(verdict).toBe("blurred");
  expect(decibels(result, scene)).toBeGreaterThan(decibels(streaked, scene) + 1);
  expect(chooseFor(photoOf(scene)).verdict).toBe("sharp");
});

test("a change to the soft background of a sharp subject counts for less than the same change to the subject", () => {
  const soft = gaussian(scene, 5);
  const portrait = mapped(scene, (value, x, y) => (x < 96 ? value : soft.data[256 * y + x]));
  const [onSubject, onBackground] = [0, 160].map((left) => {
    const change = mapped(scene, (_, x) => (x >= left && x < left + 96 ? 0.02 : 0));
    return amountOf(change, portrait);
  });
  expect(onBackground).toBeLessThan(0.5 * onSubject);
});

test("a long shake is judged on a smaller copy, and trusted less there if its evidence is weak", () => {
  const kernel = hook(56, 0.5);
  const sharp = discs(400, 1, 300);
  const smeared = blurred(sharp, kernel);
  const halfShaken = mapped(sharp, (value, x, y) => (x < 200 ? smeared.data[400 * y + x] : value));
  const [sure, doubtful] = [0.03, 0.008].map((evidence) =>
    chooseFor(photoOf(halfShaken), { kernel, noise: 0.01, evidence }),
  );
  expect([sure.factor, sure.trust.width]).toEqual([2, 200]);
  expect(mean(doubtful.trust)).toBeLessThan(0.7 * mean(sure.trust));
});

test("what was solved with a kernel off its centre is moved to where the photo shows it", () => {
  const offCentre = planeOf(3, 3, (x, y) => (y === 1 ? [0, 0.6, 0.4][x] : 0));
  const slope = planeOf(16, 16, (x) => x / 16);
  expect(onCentroid([slope], offCentre)[0].data[8 * 16 + 8]).toBeCloseTo(blurred(slope, offCentre).data[8 * 16 + 8], 3);
});
