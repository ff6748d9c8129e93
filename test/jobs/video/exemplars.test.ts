import { expect, test } from "vitest";
import { mean } from "../../../src/imaging/core/arithmetic.js";
import { readLuma } from "../../../src/video/frame/planes.js";
import { gatherRefinements } from "../../../src/video/fusion/refine.js";
import { windowOf } from "../../../src/video/latent.js";
import { REACH } from "../../../src/video/motion/neighbourhood.js";
import { PRESETS } from "../../../src/video/stages.js";
import { film, gains, inner, motionsOf, paramsOf } from "../../support/video/footage.js";
import { bytesOf, run } from "../../support/video/restorer.js";

// The hand pauses at frame 0, and shakes from side to side after it. No neighbour holds what the streaks have erased.
const clip = film({
  frames: 11,
  shutter: 0.9,
  noise: 1,
  path: (t) => [t < 0.5 ? 0 : 9 * (t - 0.5) - 0.3 * (t - 0.5) ** 2, 0],
});
const from = (first) => ({ ...clip, frames: clip.frames.slice(first) });

test("a sharp frame beyond the neighbours rescues a blurred one, whatever the number of threads", async () => {
  const withIt = await run(clip, { threads: 1 });
  const without = await run(from(1), { threads: 1 });
  expect(gains(clip, 5, withIt[5].frame.data).luma).toBeGreaterThan(gains(clip, 5, without[4].frame.data).luma + 1);
  expect(bytesOf(await run(clip, { threads: 3 })).equals(bytesOf(withIt))).toBe(true);
});

test("a sharp frame from another shot is no exemplar", async () => {
  const [stranger] = film({ frames: 1, shutter: 0, seed: 5 }).frames;
  const joined = await run({ ...clip, frames: [stranger, ...from(1).frames] }, {});
  expect(bytesOf(joined.slice(1)).equals(bytesOf(await run(from(1), {})))).toBe(true);
});

test("the refinement of `best` is offered the exemplar too", () => {
  const motions = motionsOf(clip);
  const latents = clip.truth.map(({ data }) => ({ luma: readLuma(data, clip.format) }));
  const window = windowOf({ ...clip, motions, latents }, 5, REACH);
  const reversed = (motion) => ({ ...motion, forward: motion.backward, backward: motion.forward });
  const exemplar = { frame: clip.frames[0], motions: motions.slice(0, 5).map(reversed).reverse() };
  const offered = (exemplar) => gatherRefinements({ ...window, exemplar }, paramsOf(0.9, PRESETS.best)).changes[5];
  const size = (change) => mean(inner({ ...change, data: change.data.map(Math.abs) }, 48));
  expect(size(offered(undefined))).toBe(0);
  // The latent frame is the truth here, so an exemplar that is lined up differs from it by little more than its noise.
  expect(size(offered(exemplar))).toBeGreaterThan(0);
  expect(size(offered(exemplar))).toBeLessThan(0.02);
});
