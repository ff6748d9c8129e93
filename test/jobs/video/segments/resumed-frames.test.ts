import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { resumedFrames } from "../../../../src/jobs/video/segments/resumed-frames.js";
import { decodeFrames, planVideo } from "../../../../src/jobs/video/task.js";
import { checkVideoOptions } from "../../../../src/options/video.js";
import { scratchFolders } from "../../../support/scratch.js";
import { makeClip, picture } from "../../../support/video/clips.js";

const newFolder = scratchFolders();
const clip = (name, ...more) => makeClip(newFolder(), name, picture(8, "64x48", 30), "-c:v libx264 -g 30", ...more);

async function collect(frames) {
  const all = [];
  for await (const { data, time } of frames) all.push({ data: Buffer.from(data), time });
  return all;
}

/** Resumes after 210 of the 240 frames, and checks every frame that is not blank against a plain decoding. */
async function resume(path, changes = {}) {
  const task = { ...(await planVideo(path, "out.mkv", checkVideoOptions({}))), overlap: 10 };
  const whole = await collect(decodeFrames(task, {}));
  const finished = [0, 105].map((first) => ({
    first,
    frames: 105,
    start: whole[first].time,
    isClean: true,
    ...changes,
  }));
  const warnings = [];
  const frames = await collect(resumedFrames(task, finished, { onWarning: (warning) => warnings.push(warning) }));
  expect(frames.map(({ time }) => time.toFixed(5))).toEqual(whole.map(({ time }) => time.toFixed(5)));
  const blanks = frames.findIndex(({ data }) => data.length > 0);
  expect(frames.slice(blanks).every(({ data }, i) => data.equals(whole[blanks + i].data))).toBe(true);
  return { blanks, warnings };
}

test.each([
  ["a.mp4", "-output_ts_offset 3"],
  ["a.mkv", "-bf 3"],
])("finished frames of %s are not decoded again", async (name, flags) => {
  expect(await resume(clip(name, flags))).toEqual({ blanks: 200, warnings: [] });
});

test("they are, if the index cannot be relied on, or they may hold damage", async () => {
  expect((await resume(clip("a.ts"))).blanks).toBe(0);
  const path = clip("a.mp4");
  expect((await resume(path, { isClean: undefined })).blanks).toBe(0);
  expect((await resume(path, { start: 0.5 })).blanks).toBe(0);
});

test("damage in the rest gives the frames and the warning of an unbroken run", async () => {
  const path = clip("a.mp4", "-movflags +faststart");
  const bytes = readFileSync(path);
  writeFileSync(path, bytes.fill(255, bytes.length - 600, bytes.length - 300));
  expect((await resume(path)).warnings).toEqual([expect.stringMatching(/damaged|cut short/)]);
});
