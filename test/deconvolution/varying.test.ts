import { describe, expect, test } from "vitest";
import { zoomed, zoomLines } from "../../bench/photo/degradations.js";
import { shiftedPsnr } from "../../bench/photo/scores.js";
import { tapsOf } from "../../src/deconvolution/kernel.js";
import { matchExemplar } from "../../src/deconvolution/varying/exemplar.js";
import { deconvolveLayers } from "../../src/deconvolution/varying/layers.js";
import { lineAt, lineField } from "../../src/deconvolution/varying/line-field.js";
import { distance, lineKernel } from "../../src/deconvolution/varying/lines.js";
import {
  fieldOf,
  motionField,
  reinitialised,
  solveLines,
  startingLines,
} from "../../src/deconvolution/varying/motion-field.js";
import { segmentField } from "../../src/deconvolution/varying/segment.js";
import { firstLines, readCue } from "../../src/deconvolution/varying/spectral-cue.js";
import { addProduct, blend, mean, scale } from "../../src/imaging/core/arithmetic.js";
import { createPlane } from "../../src/imaging/core/plane.js";
import { cutRegion } from "../../src/imaging/core/regions.js";
import { warp } from "../../src/imaging/motion/warp.js";
import { segmentsOf } from "../../src/photo/methods/non-uniform/segment.js";
import { discs, rightPart, twoBlurs } from "../support/photo/scenes.js";
import { blurred, decibels, hook, noisy } from "../support/photo/stills.js";
import { planeOf, sumOver } from "../support/planes.js";
import { texture } from "../support/video/footage.js";

const NOISE = 0.005;
const sharp = texture(480, 360, 1);
const gainOf = (result, input) => decibels(result, sharp) - decibels(input, sharp);
const undone = (field, input, anchors = []) => deconvolveLayers(field, input, { noise: NOISE, effort: 1, anchors });

describe("segment", () => {
  const input = noisy(twoBlurs(sharp, lineKernel({ u: 11, v: 0 }), lineKernel({ u: 0, v: 11 })), NOISE);
  const cue = readCue(input);
  const field = segmentField(input, NOISE, cue);
  const gain = gainOf(undone(field, input), input);

  test("each half picks a kernel of its own direction", () => {
    const upright = createPlane(sharp);
    for (const { kernel, lines, weight } of field.layers) {
      const lean = kernel && tapsOf(kernel).reduce((sum, tap) => sum + tap.weight * (tap.y ** 2 - tap.x ** 2), 0);
      const signs = sharp.data.map((_, i) => Math.sign(lean ?? lines.v.data[i] ** 2 - lines.u.data[i] ** 2));
      addProduct(upright, weight, { ...sharp, data: signs });
    }
    const shareOf = (left, sign) =>
      cutRegion(upright, { left, top: 0, width: 180, height: 360 }).data.filter((value) => sign * value > 0.5).length /
      (180 * 360);
    expect(Math.min(shareOf(0, -1), shareOf(300, 1))).toBeGreaterThan(0.85);
  });

  test("it gains 2 dB, and beats both one kernel and frozen weights", () => {
    expect(gain).toBeGreaterThan(2);
    for (const layer of field.layers) {
      const single = { factor: 1, layers: [{ ...layer, weight: createPlane(sharp, 1) }] };
      expect(gainOf(undone(single, input), input)).toBeLessThan(gain - 1);
    }
    const even = createPlane(sharp, 1 / field.layers.length);
    const frozen = { factor: 1, layers: field.layers.map((layer) => ({ ...layer, weight: even })) };
    expect(gainOf(undone(frozen, input), input)).toBeLessThan(gain - 1);
  });
});

describe("motion-field", () => {
  const input = noisy(zoomed(sharp, 15), NOISE);
  const cue = readCue(input);

  test("its lines beat any one line, the cue's first guess, and a run without the cue", () => {
    const truth = zoomLines(cue.grid, 15);
    const cells = cue.grid.width * cue.grid.height;
    const errorOf = (lines) => sumOver(cells, (i) => distance(lineAt(lines, i), lineAt(truth, i))) / cells;
    const even = (u, v) => lineField(cue.grid, () => ({ u, v }));
    const error = errorOf(solveLines(input, NOISE, startingLines(cue), cue.step, cue));
    const singles = Array.from({ length: 21 * 11 }, (_, i) => errorOf(even((i % 21) - 10, Math.floor(i / 21))));
    expect(error).toBeLessThan(Math.min(...singles) / 2);
    expect(error).toBeLessThan(errorOf(firstLines(cue)));
    expect(error).toBeLessThan(errorOf(solveLines(input, NOISE, { lines: even(1, 1) }, cue.step)) / 2);
  });

  test("its data term improves on the cue", () => {
    const start = startingLines(cue);
    const [withIt, without] = [true, false].map((fitsData) => {
      const lines = solveLines(input, NOISE, start, cue.step, cue, fitsData);
      return gainOf(undone(fieldOf(lines, input, cue.step), input), input);
    });
    expect(withIt).toBeGreaterThan(without + 0.3);
  });

  test("it gains 2 dB on a zoom", () => {
    expect(gainOf(undone(motionField(input, NOISE, cue), input), input)).toBeGreaterThan(2);
  });

  test("re-initialisation stills a wire in front of a moving scene", () => {
    const wire = planeOf(480, 360, (x) => Number(x === 160 || x === 161));
    const [seen, truth] = [blurred(sharp, lineKernel({ u: 13, v: 0 })), sharp].map((scene) => blend(scene, wire, wire));
    const lines = { u: createPlane(sharp, 13), v: createPlane(sharp) };
    const plain = { factor: 1, layers: [{ lines, weight: createPlane(sharp, 1) }] };
    const mended = reinitialised(plain, seen, NOISE);
    expect(mean(cutRegion(mended.layers[1].weight, { left: 160, top: 0, width: 2, height: 360 }))).toBeGreaterThan(0.7);
    expect(decibels(undone(mended, seen), truth)).toBeGreaterThan(decibels(undone(plain, seen), truth) + 0.5);
  });
});

test("exemplar beats doing without the exemplar's pixels, the warped exemplar alone, and a single label", () => {
  const input = noisy(twoBlurs(sharp, hook(13), hook(11, 1.7)), 0.01);
  const side = rightPart(sharp);
  const exemplar = noisy(warp(sharp, { u: scale(side, -9, 5), v: scale(side, 5, -2) }), 0.03, 2);
  const restore = ({ field, flow, validity }, share = 1) => {
    const anchors = [{ target: warp(exemplar, flow), weight: scale(validity, 0.05 * share), tolerance: 0.1 }];
    return gainOf(deconvolveLayers(field, input, { noise: 0.01, effort: 1, anchors }), input);
  };
  const match = matchExemplar(input, exemplar, 0.01);
  const gain = restore(match);
  expect(gain).toBeGreaterThan(restore(match, 0) + 1);
  expect(gain).toBeGreaterThan(gainOf(warp(exemplar, match.flow), input));
  expect(gain).toBeGreaterThan(restore(matchExemplar(input, exemplar, 0.01, 1)));
});

test("segment takes a curved shake as a competitor", () => {
  const input = noisy(twoBlurs(sharp, hook(15), lineKernel({ u: 0, v: 11 })), NOISE);
  const cue = readCue(input);
  const [offered, linesAlone] = [[hook(15)], []].map((shakes) =>
    gainOf(undone(segmentField(input, NOISE, cue, shakes), input), input),
  );
  expect(offered).toBeGreaterThan(linesAlone + 1);
});

test("segment finds a curved shake for each half, which straight streaks cannot undo", () => {
  const scene = discs(288);
  const input = noisy(twoBlurs(scene, hook(13), hook(11, 1.7)), NOISE);
  const [free, straight] = [segmentsOf(input, NOISE, true), segmentField(input, NOISE, readCue(input), [], false)].map(
    (field) => shiftedPsnr(undone(field, input), scene),
  );
  expect(free).toBeGreaterThan(Math.max(straight, shiftedPsnr(input, scene)) + 1);
});
