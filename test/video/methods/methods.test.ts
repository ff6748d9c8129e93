import { describe, expect, test } from "vitest";
import { mean } from "../../../src/imaging/core/arithmetic.js";
import { gaussian } from "../../../src/imaging/operators/filters.js";
import { estimateDefocus } from "../../../src/video/defocus.js";
import { runPasses, windowOf } from "../../../src/video/latent.js";
import { luckyFrame } from "../../../src/video/methods/exemplar.js";
import { passesOf } from "../../../src/video/passes.js";
import { restoreFrame } from "../../../src/video/restore.js";
import { PRESETS } from "../../../src/video/stages.js";
import { planeOf, sumOver } from "../../support/planes.js";
import { film, gains, motionsOf, paramsOf, shake, SOLVE_ONLY, texture } from "../../support/video/footage.js";

const box = (t) => [9 * Math.sin(0.9 * t + 2), 6 * Math.sin(0.7 * t)];
// Noise of 1% of white.
const clip = film({ box, noise: 2.2 });

/** Of the middle frame. */
async function restore(footage, changes) {
  const params = paramsOf(footage.shutter, { ...SOLVE_ONLY, ...changes });
  const sequence = await runPasses(
    { ...footage, motions: motionsOf(footage), latents: [] },
    passesOf(params.stages),
    params,
  );
  const out = new Uint8Array(footage.frames[2].data.length);
  await restoreFrame(out, windowOf(sequence, 2, 2), params);
  return { gain: gains(footage, 2, out).luma, latent: sequence.latents[2], firstMotion: sequence.motions[2] };
}

function outOfFocus({ format: { width, height }, frames, ...rest }, sigma) {
  const soften = ({ data, time }) => {
    const soft = Uint8Array.from(data);
    soft.set(
      gaussian(
        planeOf(width, height, (x, y) => data[y * width + x]),
        sigma,
      ).data.map(Math.round),
    );
    return { data: soft, time };
  };
  return { ...rest, format: clip.format, frames: frames.map(soften) };
}

describe("joint", async () => {
  const { gain, latent, firstMotion } = await restore(clip, { method: "joint" });

  test("beats itself without the temporal term and the filter, and with the two-segment kernel", async () => {
    expect(gain).toBeGreaterThan(1.5);
    expect((await restore(clip, { method: "joint", temporal: false })).gain).toBeLessThan(gain - 0.3);
    expect((await restore(clip, { method: "joint-two-segment" })).gain).toBeLessThan(gain);
  });

  test("ends with a better flow than it began with", () => {
    const errorOf = ({ forward: { u, v }, scale }) =>
      sumOver(u.data.length, (i) => {
        const place = [(i % u.width) + 0.5, Math.floor(i / u.width) + 0.5].map(
          (value, axis) => scale * value + box(2)[axis],
        );
        const path = Math.abs(place[0] - 128) < 64 && Math.abs(place[1] - 96) < 48 ? box : shake;
        return Math.hypot(...[u, v].map(({ data }, axis) => scale * data[i] + path(3)[axis] - path(2)[axis]));
      }) / u.data.length;
    expect(errorOf(latent.motion)).toBeLessThan(errorOf(firstMotion));
  });
});

test.each(["joint", undefined])("with a defocus of 1.5, the map gains 0.5 dB (method %s)", async (method) => {
  const soft = outOfFocus(film({ box }), 1.5);
  const mapped = await restore(soft, { method, defocus: true });
  const ignored = await restore(soft, { method });
  expect(mapped.gain).toBeGreaterThan(ignored.gain + 0.5);
  expect(Math.abs(mean(mapped.latent.defocus) - 1.5)).toBeLessThan(0.5);
});

test("the defocus map is empty in focus, and finds the sigma on fine texture", () => {
  const sigmaOf = (blur) => mean(estimateDefocus([gaussian(texture(256, 192, 1), blur)]));
  expect(sigmaOf(0)).toBeLessThan(0.05);
  expect(Math.abs(sigmaOf(1.5) - 1.5)).toBeLessThan(0.5);
});

test.each([
  ["exemplar", 0.7],
  ["segment", 1],
  ["motion-field", 1],
])("%s gains more than %f dB", async (method, least) => {
  expect((await restore(clip, { method })).gain).toBeGreaterThan(least);
});

test("the lucky frame is the one that moved least", () => {
  const pausing = film({ path: (t) => [1.5 * (t - 3) ** 3, 0], frames: 6 });
  expect(luckyFrame({ ...pausing, motions: motionsOf(pausing), latents: [], centre: 1 })).toBe(3);
});

test("best beats balanced", async () => {
  expect((await restore(clip, PRESETS.best)).gain).toBeGreaterThan((await restore(clip, PRESETS.balanced)).gain + 0.1);
});
