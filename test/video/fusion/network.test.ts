import { describe, expect, test, vi } from "vitest";
import { maxAbs, multiply, subtract } from "../../../src/imaging/core/arithmetic.js";
import { meanSquare } from "../../../src/imaging/core/metrics.js";
import { readLuma } from "../../../src/video/frame/planes.js";
import { gatherCandidates } from "../../../src/video/fusion/candidates.js";
import { fuseCandidates, fuseWhereBlurred } from "../../../src/imaging/nn/fusion/fuse.js";
import { fusionNetwork } from "../../../src/imaging/nn/fusion/network.js";
import { boxMin } from "../../../src/imaging/operators/filters.js";
import { buildProblem } from "../../../src/video/solve/problem.js";
import { PRESETS } from "../../../src/video/stages.js";
import { largestGap, planeOf } from "../../support/planes.js";
import { film, gains, neighbourhoods, paramsOf, restored } from "../../support/video/footage.js";

describe.each(["fast", "balanced"])("the %s model", (name) => {
  function candidatesOf(clip) {
    const params = paramsOf(clip.shutter, PRESETS[name]);
    const luma = readLuma(clip.frames[2].data, clip.format);
    return gatherCandidates(luma, buildProblem(neighbourhoods(clip)[2], params), params);
  }

  test("leaves no seam between tiles", async () => {
    const candidates = candidatesOf(film({ width: 427, height: 301 }));
    const model = fusionNetwork(name, "floats");
    expect(largestGap(fuseCandidates(model, candidates), fuseCandidates(model, candidates, 160))).toBeLessThan(1 / 255);
  });

  test("runs only where there is blur, and makes the same change there", () => {
    const candidates = candidatesOf(film({ width: 427, height: 301 }));
    const [length, ...rest] = candidates.context;
    const inCorner = (size, scale) =>
      planeOf(size.width, size.height, (x, y) => Number(x >= 320 / scale && y < 80 / scale));
    const partly = { ...candidates, context: [multiply(length, inCorner(length, 4)), ...rest] };
    const model = fusionNetwork(name, "floats");
    const run = vi.fn(model.run);
    const gap = subtract(fuseWhereBlurred({ ...model, run }, partly), fuseCandidates(model, partly));
    expect(run.mock.calls.map(([{ size }]) => size)).toMatchObject([{ width: 192, height: 160 }]);
    expect(maxAbs(multiply(gap, boxMin(inCorner(gap, 1), 2)))).toBeLessThan(1 / 255);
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
