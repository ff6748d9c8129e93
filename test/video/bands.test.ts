import { expect, test, vi } from "vitest";
import { maxAbs } from "../../src/imaging/core/arithmetic.js";
import { cutRegion } from "../../src/imaging/core/regions.js";
import { inBands } from "../../src/video/bands.js";
import { frameBytes } from "../../src/video/frame/format.js";
import { readChroma } from "../../src/video/frame/planes.js";
import { estimateFrameBlur } from "../../src/video/kernels/blur-estimate.js";
import { solveAndFuse } from "../../src/video/restore.js";
import { PRESETS } from "../../src/video/stages.js";
import { largestGap, random } from "../support/planes.js";
import { film, formatOf, neighbourhoods, paramsOf, SOLVE_ONLY } from "../support/video/footage.js";

const clip = film({ width: 128, height: 902, path: (t) => [4 * t, 20 * Math.sin(0.9 * t)] });
const fields = neighbourhoods(clip).map((near) => estimateFrameBlur(near).field);
const read = { ...clip, frames: clip.frames.map((frame, i) => ({ ...frame, blur: fields[i] })) };

test.each([
  ["the solve", SOLVE_ONLY],
  ["the network", PRESETS.balanced],
])("bands leave no seam in the change that %s makes", (_, stages) => {
  const near = neighbourhoods(read)[2];
  const params = paramsOf(clip.shutter, stages);
  const solve = vi.fn((band) => solveAndFuse(near, params, band));
  const banded = inBands(clip.format, solve, 1000);
  const whole = solveAndFuse(near, params);
  expect(solve).toHaveBeenCalledTimes(3);
  expect(maxAbs(whole.luma)).toBeGreaterThan(40 / 255);
  expect(largestGap(banded.luma, whole.luma)).toBeLessThan(2 / 255);
  expect(banded.chroma).toHaveLength(2);
  expect(largestGap(banded.chroma[1], whole.chroma[1])).toBeLessThan(2 / 255);
});

test.each([
  ["yuv", 1, 1],
  ["yuv", 1, 0],
  ["yuv", 0, 1],
  ["yuv", 0, 0],
  ["gbr", 0, 0],
])("the last rows of chroma are read as they are in the whole (%s, %i, %i)", (colour, x, y) => {
  const format = formatOf(11, 15, { colour, chromaShift: { x, y } });
  const next = random(3);
  const data = Uint8Array.from({ length: frameBytes(format) }, () => 256 * next());
  const wanted = cutRegion(readChroma(data, format)[1], { left: 0, top: 4, width: 6, height: 4 });
  expect(readChroma(data, format, { top: 8, height: 7 })[1]).toEqual(wanted);
});
