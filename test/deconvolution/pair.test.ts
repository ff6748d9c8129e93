import { describe, expect, test } from "vitest";
import { fuse } from "../../src/deconvolution/pair/fuse.js";
import { patchKernel } from "../../src/deconvolution/pair/patch-kernel.js";
import { solvePatch } from "../../src/deconvolution/pair/patch-solve.js";
import { kernelShape } from "../../src/deconvolution/kernel-shapes.js";
import { createPlane } from "../../src/imaging/core/plane.js";
import { wholeOf } from "../../src/imaging/core/tiling.js";
import { denoise } from "../../src/imaging/operators/denoise.js";
import { discs } from "../support/photo/scenes.js";
import { planeOf } from "../support/planes.js";
import { blurred, decibels, hook, mapped, noisy } from "../support/photo/stills.js";
import { texture } from "../support/video/footage.js";

const scene = texture(360, 160, 2);
const [left, right] = [hook(11), hook(11, 1.6)].map((kernel) => blurred(scene, kernel));
const long = noisy(
  mapped(left, (value, x, y) => (x < 180 ? value : right.data[y * 360 + x])),
  0.002,
);
const short = noisy(scene, 0.08, 2);
const sigma = createPlane(scene, 0.08);
const usable = createPlane(scene, 1);
const denoised = denoise(short, sigma);
const exposures = { long: [long], usable, short: [short], sigma: [sigma], denoised: [denoised] };

test("a kernel for each patch beats both inputs, denoising alone, and one kernel for all", () => {
  const score = decibels(fuse(exposures).planes[0], scene);
  const oneKernel = (sharp, blurry, _patch, _weight, radius) =>
    patchKernel(sharp, blurry, wholeOf(sharp), usable, radius);
  expect(score).toBeGreaterThan(decibels(long, scene) + 4);
  expect(score).toBeGreaterThan(decibels(denoised, scene) + 2);
  expect(score).toBeGreaterThan(decibels(fuse(exposures, { findKernel: oneKernel }).planes[0], scene) + 1);
});

test("where the long exposure shows something else, the short one is denoised instead", () => {
  const passerBy = { left: 60, top: 50, width: 50, height: 50 };
  const spoiled = mapped(long, (value, x, y) => (Math.abs(x - 85) < 30 && Math.abs(y - 75) < 30 ? 1 - value : value));
  const { planes, trust } = fuse({ ...exposures, long: [spoiled] });
  expect(trust.data[75 * 360 + 85]).toBeLessThan(0.2);
  expect(trust.data[75 * 360 + 280]).toBeGreaterThan(0.8);
  expect(decibels(planes[0], scene, passerBy)).toBeGreaterThan(decibels(denoised, scene, passerBy) - 0.5);
});

test("a long exposure that is nearly sharp does not end worse", () => {
  const steady = noisy(blurred(scene, kernelShape("motion:1.5,20")), 0.002);
  const [fused] = fuse({ ...exposures, long: [steady] }).planes;
  expect(decibels(fused, scene)).toBeGreaterThan(decibels(steady, scene) - 0.05);
});

describe("a patch's solve", () => {
  const shake = hook(11);
  const scoreOf = (truth, priors, statedNoise = 0.08) => {
    const seen = noisy(truth, 0.08, 2);
    const problem = {
      long: { blurred: noisy(blurred(truth, shake), 0.01), weight: createPlane(truth, 1) },
      short: seen,
      start: denoise(seen, createPlane(truth, 0.08)),
      kernel: shake,
      noise: { long: 0.01 ** 2, short: statedNoise ** 2 },
    };
    return decibels(solvePatch(problem, 12, priors), truth);
  };

  test("keeps edges clean by its TV prior", () => {
    expect(scoreOf(discs(96))).toBeGreaterThan(scoreOf(discs(96), { tv: 0, sar: 0.3 }) + 1);
  });

  test("keeps shading smooth by its SAR prior", () => {
    const waves = planeOf(96, 96, (x, y) => 0.5 + 0.3 * Math.sin(x / 3) * Math.cos(y / 4));
    expect(scoreOf(waves)).toBeGreaterThan(scoreOf(waves, { tv: 0.7, sar: 0 }) + 0.3);
  });

  test("finds the short exposure's noise for itself, if that was measured too low", () => {
    expect(scoreOf(discs(96), undefined, 0.02)).toBeGreaterThan(scoreOf(discs(96)) - 0.5);
  });
});
