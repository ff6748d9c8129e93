import { readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { subtract } from "../../../src/imaging/core/arithmetic.js";
import { meanSquare } from "../../../src/imaging/core/metrics.js";
import { readLuma } from "../../../src/video/frame/planes.js";
import { gatherCandidates } from "../../../src/video/fusion/candidates.js";
import { fuseCandidates } from "../../../src/video/fusion/fuse.js";
import { fusionNetwork } from "../../../src/video/fusion/network.js";
import { buildProblem } from "../../../src/video/solve/problem.js";
import { PRESETS } from "../../../src/video/stages.js";
import { largestGap, probe } from "../../support/planes.js";
import { film, gains, neighbourhoods, paramsOf, restored } from "../../support/video/footage.js";

test.each([
  ["fast", 8],
  ["balanced", 12],
  ["best", 12],
])("the %s model is under 5 MB, and gives the values that PyTorch gave", async (name, planes) => {
  expect(statSync(`models/video/${name}.onnx`).size).toBeLessThan(5e6);
  const network = fusionNetwork(name, "floats");
  const { stride } = network;
  const channels = planes * stride ** 2;
  const [{ data, width }] = probe(1, (32 / stride) * channels, 16 / stride, 1, 0);
  const choice = [];
  network.run({
    size: { width: 32, height: 16 },
    context: probe(12, 8, 4, 0.1, 0.3),
    read: (top, rows) => {
      const height = rows / stride;
      return { data: data.slice((top / stride) * width, (top / stride + height) * width), width, height, channels };
    },
    wanted: { top: 0, height: 16 },
    write: (_, rows) => choice.push(...rows.data),
  });
  const saved = JSON.parse(readFileSync(`test/fixtures/${name}-network.json`, "utf8"));
  const asRow = (data) => ({ data, width: data.length, height: 1 });
  expect(largestGap(asRow(choice.filter((_, i) => i % 5 === 0)), asRow(saved))).toBeLessThan(1e-4);
});

describe.each(["fast", "balanced"])("the %s model", (name) => {
  function candidatesOf(clip) {
    const params = paramsOf(clip.shutter, PRESETS[name]);
    const luma = readLuma(clip.frames[2].data, clip.format);
    return { luma, ...gatherCandidates(buildProblem(neighbourhoods(clip)[2], params), params) };
  }

  test("leaves no seam between tiles", async () => {
    const candidates = candidatesOf(film({ width: 427, height: 301 }));
    const model = fusionNetwork(name, "floats");
    expect(largestGap(fuseCandidates(model, candidates), fuseCandidates(model, candidates, 160))).toBeLessThan(1 / 255);
  });

  test("makes nearly the same change in bytes as in floats", () => {
    const candidates = candidatesOf(film({ width: 128, height: 96, noise: 2 }));
    const [floats, bytes] = ["floats", "bytes"].map((kind) => fuseCandidates(fusionNetwork(name, kind), candidates));
    expect(meanSquare(subtract(bytes, floats))).toBeLessThan(0.003 * meanSquare(floats));
  });

  test("beats the solve alone", async () => {
    const clip = film({ noise: 2, box: (t) => [-6 * t + 12, 3 * t] });
    const withIt = await restored(clip, 2, { stages: PRESETS[name] });
    const without = await restored(clip, 2);
    expect(gains(clip, 2, withIt).luma).toBeGreaterThan(gains(clip, 2, without).luma + 0.5);
  });
});

test("a missing model is named, with a remedy", () => {
  expect(() => fusionNetwork("absent")).toThrow(/The absent model did not load.*--method flow/);
});
