import { expect, test, vi } from "vitest";
import { maxAbs } from "../../src/imaging/core/arithmetic.js";
import { cutRegion } from "../../src/imaging/core/regions.js";
import { inPieces } from "../../src/video/pieces.js";
import { frameBytes } from "../../src/video/frame/format.js";
import { readChroma } from "../../src/video/frame/planes.js";
import { estimateFrameBlur } from "../../src/video/kernels/blur-estimate.js";
import { solveAndFuse } from "../../src/video/restore.js";
import { PRESETS } from "../../src/video/stages.js";
import { largestGap, random } from "../support/planes.js";
import { film, formatOf, neighbourhoods, paramsOf, SOLVE_ONLY } from "../support/video/footage.js";

const clip = film({ width: 390, height: 646, path: (t) => [9 * t - 18, 20 * Math.sin(0.9 * t)] });
const fields = neighbourhoods(clip).map((near) => estimateFrameBlur(near).field);
const read = { ...clip, frames: clip.frames.map((frame, i) => ({ ...frame, blur: fields[i] })) };

test.each([
  ["the solve", SOLVE_ONLY],
  ["the network", PRESETS.balanced],
])("pieces leave no seam in the change that %s makes", (_, stages) => {
  const near = neighbourhoods(read)[2];
  const params = paramsOf(clip.shutter, stages);
  const solve = vi.fn((piece) => solveAndFuse(near, params, piece));
  const pieced = inPieces(clip.format, solve, { wholePixels: 0, longestSide: 256 });
  const whole = solveAndFuse(near, params);
  expect(solve).toHaveBeenCalledTimes(6);
  expect(maxAbs(whole.luma)).toBeGreaterThan(40 / 255);
  expect(largestGap(pieced.luma, whole.luma)).toBeLessThan(2 / 255);
  expect(pieced.chroma).toHaveLength(2);
  expect(largestGap(pieced.chroma[1], whole.chroma[1])).toBeLessThan(2 / 255);
});

test.each([
  ["yuv", 1, 1],
  ["yuv", 1, 0],
  ["yuv", 0, 1],
  ["yuv", 0, 0],
  ["gbr", 0, 0],
])("the last corner of chroma is read as it is in the whole (%s, %i, %i)", (colour, x, y) => {
  const format = formatOf(11, 15, { colour, chromaShift: { x, y } });
  const next = random(3);
  const data = Uint8Array.from({ length: frameBytes(format) }, () => 256 * next());
  const wanted = cutRegion(readChroma(data, format)[1], { left: 2, top: 4, width: 4, height: 4 });
  expect(readChroma(data, format, { left: 4, top: 8, width: 7, height: 7 })[1]).toEqual(wanted);
});
