import { expect, test } from "vitest";
import { film, gains } from "../../support/video/footage.js";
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
