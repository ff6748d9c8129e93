import { expect, test } from "vitest";
import { rolled, shakyPath, turned } from "../../../bench/photo/degradations.js";
import { shiftedPsnr } from "../../../bench/photo/scores.js";
import { hyperLaplacian } from "../../../src/deconvolution/hyper-laplacian.js";
import { kernelShape } from "../../../src/deconvolution/kernel-shapes.js";
import { streakLength, tapsOf } from "../../../src/deconvolution/kernel.js";
import { deconvolveLayers } from "../../../src/deconvolution/varying/layers.js";
import { localKernel, shiftAt } from "../../../src/deconvolution/varying/poses.js";
import { seededRandom } from "../../../src/imaging/core/random.js";
import { blurMap, labelBlur } from "../../../src/photo/methods/non-uniform/blur-map.js";
import { poseField } from "../../../src/photo/methods/non-uniform/estimate-poses.js";
import { l0Nonuniform } from "../../../src/photo/methods/non-uniform/l0-nonuniform.js";
import { sparseNonuniform } from "../../../src/photo/methods/non-uniform/sparse-nonuniform.js";
import { photoMethods } from "../../../src/photo/methods/registry.js";
import { discs } from "../../support/photo/scenes.js";
import { blurred, decibels, hook, mapped, noisy } from "../../support/photo/stills.js";
import { largestGap, planeOf } from "../../support/planes.js";
import { texture } from "../../support/video/footage.js";

const scene = discs(160);
const shot = noisy(rolled(scene, 6), 0.003);
const MIDDLE = { x: 0, y: 0 };
const CORNER = { x: 0.7, y: 0.7 };
const solve = { noise: 0.004, effort: 1 };
const scoreOf = (field) => decibels(deconvolveLayers(field, shot, solve), scene);

test("under a long lens, yaw and pitch are one kernel everywhere", () => {
  const poses = tapsOf(hook(9)).map((tap) => ({ ...tap, roll: 0 }));
  expect(largestGap(localKernel({ poses, perspective: 0 }, CORNER), hook(9))).toBeLessThan(1e-6);
});

test("under a wide lens, a yaw moves the frame's edge as far as its homography does", () => {
  const side = 200;
  const yaw = 0.02;
  const ramp = planeOf(side, side, (x) => x);
  const { data } = turned(ramp, [[yaw, 0, 0]], 0.6);
  const [middle, edge] = [100, 180].map((x) => data[100 * side + x] - x);
  const shiftOf = (x) => shiftAt({ x: 1, y: 0, roll: 0, weight: 1 }, { x, y: 0 }, 0.5 / 0.6 ** 2).x;
  expect(edge / middle).toBeGreaterThan(1.4);
  expect(shiftOf(80 / (side * Math.SQRT1_2)) / shiftOf(0)).toBeCloseTo(edge / middle, 1);
});

test("l0-nonuniform finds a roll to be a dot in the middle and a streak in the corners, which shifts cannot undo", () => {
  const field = poseField(shot, l0Nonuniform);
  expect(streakLength(localKernel(field.shake, MIDDLE))).toBeLessThan(4);
  expect(streakLength(localKernel(field.shake, CORNER))).toBeGreaterThan(9);
  expect(scoreOf(field)).toBeGreaterThan(
    Math.max(decibels(shot, scene), scoreOf(poseField(shot, l0Nonuniform, false))) + 2,
  );
});

test("a sharp photo has no poses", () => {
  expect(poseField(noisy(scene, 0.003), l0Nonuniform).shake).toBeUndefined();
});

test("sparse-nonuniform gains by tying its prior to the local kernel", () => {
  const shaken = noisy(turned(scene, shakyPath(seededRandom(1), [2, 2, 5]), 0.9), 0.003);
  const [coupled, plain] = [true, false].map((isCoupled) => {
    const field = poseField(shaken, (cells) => sparseNonuniform(cells, isCoupled));
    return shiftedPsnr(deconvolveLayers(field, shaken, solve), scene);
  });
  expect(coupled).toBeGreaterThan(Math.max(plain + 0.3, shiftedPsnr(shaken, scene) + 2));
});

test.each(["sgf", "schatten", "data-fit"])("%s-nonuniform undoes a turn that one kernel cannot", (id) => {
  const shaken = noisy(turned(scene, shakyPath(seededRandom(1), [2, 2, 5]), 0.9), 0.003);
  const uniform = hyperLaplacian({ blurred: shaken }, photoMethods.l0.estimate(shaken).kernel, solve);
  const field = photoMethods[`${id}-nonuniform`].findField(shaken);
  expect(shiftedPsnr(deconvolveLayers(field, shaken, solve), scene)).toBeGreaterThan(
    Math.max(shiftedPsnr(uniform, scene), shiftedPsnr(shaken, scene)) + 2,
  );
});

test("blur-map finds the blurred half, better with its cut than without, and leaves the sharp half alone", () => {
  const sharp = mapped(texture(192, 160, 1), (value, x, y) => 0.7 * value + 0.3 * scene.data[160 * y + (x % 160)]);
  const streaked = blurred(sharp, kernelShape("motion:9,0"));
  const photo = noisy(
    mapped(sharp, (value, x, y) => (x < 96 ? streaked.data[192 * y + x] : value)),
    0.003,
  );
  const wrong = ({ labels }) =>
    labels.data.filter((label, i) => label !== (i % labels.width < 24 ? 4 : 0)).length / labels.data.length;
  expect(wrong(labelBlur(photo))).toBeLessThan(Math.min(0.15, wrong(labelBlur(photo, 0)) - 0.02));
  const result = deconvolveLayers(blurMap(photo), photo, solve);
  const gainIn = (left) =>
    decibels(result, sharp, { left, top: 0, width: 80, height: 160 }) -
    decibels(photo, sharp, { left, top: 0, width: 80, height: 160 });
  expect(gainIn(0)).toBeGreaterThan(2);
  expect(gainIn(112)).toBeGreaterThan(-0.2);
});
