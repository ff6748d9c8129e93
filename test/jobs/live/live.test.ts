import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { createDeblurStream, deblurFrames, OptionError } from "../../../src/index.js";
import { Governor, PASSTHROUGH, Schedule } from "../../../src/jobs/live/governor.js";
import { listedCameras, cameraArgs } from "../../../src/media/live/cameras.js";
import { EFFORTS, restoreLive } from "../../../src/video/live.js";
import { film, gains, neighbourhoods, paramsOf } from "../../support/video/footage.js";

const clip = film({ frames: 12 });
const frames = clip.frames.map((frame, label) => ({ ...frame, width: 256, height: 192, label }));

async function collect(source) {
  const all = [];
  for await (const item of source) all.push(item);
  return all;
}

test("frames come back sharper, in order, and the same as a stream or on any number of threads", async () => {
  const restored = await collect(deblurFrames(frames, { threads: 2 }));
  expect(restored.map(({ label }) => label)).toEqual([...frames.keys()]);
  expect(restored.reduce((sum, { data }, i) => sum + gains(clip, i, data).luma, 0) / 12).toBeGreaterThan(1.5);
  const streamed = await pipeline(Readable.from(frames), createDeblurStream({ threads: 1 }), collect);
  expect(streamed.map(({ data }, i) => Buffer.compare(data, restored[i].data))).toEqual(frames.map(() => 0));
});

test("a stabilised feed comes back sharper too", async () => {
  const steady = film({ frames: 8, stabilised: true });
  const restored = await collect(deblurFrames(steady.frames.map((frame) => ({ ...frame, width: 256, height: 192 }))));
  expect(restored.reduce((sum, { data }, i) => sum + gains(steady, i, data).luma, 0) / 8).toBeGreaterThan(1.5);
});

test("every effort gains", async () => {
  for (const effort of EFFORTS) {
    const out = new Uint8Array(frames[0].data.length);
    await restoreLive(out, neighbourhoods(clip)[5], effort, paramsOf(clip.shutter));
    expect(gains(clip, 5, out).luma, effort.name).toBeGreaterThan(0.3);
  }
});

test("a frame leaves once the next has come, and an abort ends a filter that waits for more", async () => {
  async function* stalling() {
    yield* frames.slice(0, 3);
    await new Promise(() => {});
  }
  const stop = new AbortController();
  const filter = deblurFrames(stalling(), { signal: stop.signal });
  expect([(await filter.next()).value.label, (await filter.next()).value.label]).toEqual([0, 1]);
  const third = filter.next();
  stop.abort(new Error("enough"));
  await expect(third).rejects.toThrow("enough");
});

function* endless(counter) {
  for (;;) yield { ...frames[counter.read % 12], time: counter.read++ / 30 };
}

test("a consumer that pauses holds the source back", async () => {
  const counter = { read: 0 };
  const filter = deblurFrames(endless(counter));
  await filter.next();
  await setTimeout(500);
  expect(counter.read).toBeLessThanOrEqual(9);
  await filter.return();
});

test("in real time, a consumer that pauses gets recent frames afterwards", async () => {
  const filter = deblurFrames(endless({ read: 0 }), { realTime: true });
  const first = await filter.next();
  await setTimeout(2000);
  expect((await filter.next()).value.time - first.value.time).toBeGreaterThan(0.5);
  await filter.return();
});

test("the size may change, down to a pixel, but must match the bytes", async () => {
  const dot = { data: Uint8Array.of(9, 128, 128), width: 1, height: 1 };
  const mixed = [frames[0], frames[1], dot, dot, frames[2]].map((frame, time) => ({ ...frame, time }));
  expect((await collect(deblurFrames(mixed))).map(({ data }) => data.length)).toEqual(
    mixed.map(({ data }) => data.length),
  );
  await expect(collect(deblurFrames([{ ...frames[0], width: 200 }]))).rejects.toThrow(OptionError);
});

test("the governor steps down one level at a time, recovers, and tries a failing level ever less often", () => {
  const governor = new Governor();
  const run = (count, costs) =>
    Array.from({ length: count }, () => (governor.note(governor.level, costs[governor.level], 60), governor.level));
  expect([...new Set(run(90, [900, 300, 100, 0]))]).toEqual([0, 1, 2, PASSTHROUGH]);
  expect(run(1000, [20, 10, 5, 0]).at(-1)).toBe(0);
  const levels = run(3000, [100, 20, 10, 0]);
  expect(levels.filter((level) => level === 0).length).toBeLessThan(60);
  expect(Math.max(...levels)).toBe(1);
});

test.each([
  [16, 1],
  [10, 0],
])("with %i ms a frame at half size, the governor tries no level above %i", (half, highest) => {
  const governor = new Governor();
  governor.start(60, 60);
  const levels = Array.from({ length: 500 }, () => {
    governor.note(governor.level, [4.2 * half, half][governor.level], 60);
    return governor.level;
  });
  expect(Math.min(...levels)).toBe(highest);
});

test("a backlog counts as late, and a pause of the source does not", () => {
  const schedule = new Schedule();
  schedule.next(0, 40, 0);
  const lateness = [100, 200, 300].map((now) => now - schedule.next(now, 40, 0));
  expect(lateness[2]).toBeGreaterThan(lateness[1] + 50);
  expect(schedule.next(5000, 40, 4950)).toBe(5000);
});

test("cameras are opened and listed as each system wants", () => {
  expect(
    ["/dev/video2", "avfoundation:1", "dshow:Cam 1", "holiday.mp4"].map((name) => cameraArgs(name)?.join("|")),
  ).toEqual([
    "-f|v4l2|-i|/dev/video2",
    "-f|avfoundation|-framerate|30|-i|1:none",
    "-f|dshow|-audio_buffer_size|30|-i|video=Cam 1",
    undefined,
  ]);
  const mac =
    "[a @ 0] AVFoundation video devices:\n[a @ 0] [0] Lid\n[a @ 0] AVFoundation audio devices:\n[a @ 0] [0] Mic\n";
  expect(listedCameras("avfoundation", mac)).toEqual([{ source: "avfoundation:0", label: "Lid" }]);
  const windows = '[d @ 0] "Lid" (video)\r\n[d @ 0]   Alternative name "@device"\r\n[d @ 0] "Mic" (audio)\r\n';
  expect(listedCameras("dshow", windows)).toEqual([{ source: "dshow:video=Lid", label: "Lid" }]);
});
