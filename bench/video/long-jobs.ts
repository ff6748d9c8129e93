// What segments cost, what resuming saves, and how workers add up. The last needs redis-server.
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Redis } from "ioredis";
import { deblurVideo } from "../../src/index.js";
import { finished, startRedis, unsmear } from "../processes.js";
import type { Baseline } from "./speed.js";
import { ffmpeg, printTable, seconds } from "../support.js";

const LENGTH = 20;
const HOUR = 3600;
const SEGMENT = 5;

/** The seconds that a submitter takes to queue an hour of video, with no worker. The queue is then emptied. */
async function timeToQueue(clip: string, folder: string, queue: readonly string[]): Promise<number> {
  const [small, hour] = ["small.mp4", "hour.mp4"].map((name) => join(folder, name));
  ffmpeg("-i", clip, "-crf", "45", small);
  ffmpeg("-stream_loop", String(HOUR / LENGTH - 1), "-i", small, "-c", "copy", hour);
  const redis = new Redis(queue[1]);
  const submitter = unsmear("video", hour, ...queue, "--segment-seconds", String(SEGMENT));
  const ended = once(submitter, "close");
  try {
    return await seconds(async () => {
      while ((await redis.llen("bull:unsmear:wait")) < HOUR / SEGMENT) {
        if (submitter.exitCode !== null) throw new Error("The submitter ended before it had queued every segment.");
        await setTimeout(50);
      }
    });
  } finally {
    submitter.kill();
    await ended;
    await redis.flushdb();
    redis.disconnect();
  }
}

export async function benchLongJobs(folder: string, baseline: Baseline): Promise<void> {
  const [input, output] = ["long.mp4", "long-sharp.mp4"].map((name) => join(folder, name));
  const shaping = ["-vf", "scale=640:360,setpts=N/30/TB", "-r", "30", "-t", String(LENGTH), "-crf", "16"];
  ffmpeg("-stream_loop", "-1", "-i", baseline.clip, ...shaping, input);
  const time = (...flags: string[]): Promise<number> =>
    seconds(() => finished(unsmear("video", input, "-o", output, "--overwrite", ...flags)));

  const unbroken = await time("--segment-seconds", "1000");
  const whole = await time();
  const stop = new AbortController();
  const onProgress = ({ frames }: { frames: number }): unknown => frames >= 0.7 * 30 * LENGTH && stop.abort();
  await deblurVideo(input, output, { overwrite: true, signal: stop.signal, onProgress }).catch(() => {});
  const rows = [
    ["segments of 5 s, against one segment", whole / unbroken],
    ["the rest after stopping at 70%, against a whole run", (await time()) / whole],
  ] as [string, number][];

  if (spawnSync("redis-server", ["--version"]).status === 0) {
    const { server, url } = await startRedis(folder);
    const queue = ["--queue", url];
    const started = [server];
    const withOneMore = async (): Promise<number> => {
      started.push(unsmear("worker", ...queue, "--threads", "1"));
      await once(started.at(-1)!.stderr, "data");
      return time(...queue);
    };
    try {
      const queueing = await timeToQueue(input, folder, queue);
      const one = await withOneMore();
      const two = await withOneMore();
      rows.push(["two one-thread workers' speed, against one's", one / two]);
      rows.push(["those two workers' time, against a run with no queue", two / whole]);
      rows.push(["one worker's time for an hour of video, against queueing it", (one * HOUR) / LENGTH / queueing]);
    } finally {
      for (const process of started.reverse()) process.kill();
    }
  }
  const decoding = await seconds(() => ffmpeg("-threads", "1", "-i", input, "-f", "hash", "-hash", "sha160", "-"));
  const joining = await seconds(() =>
    ffmpeg("-i", output, "-c", "copy", "-movflags", "+faststart", join(folder, "joined.mp4")),
  );
  rows.push(
    ["decoding and hashing on one thread, against a whole run", decoding / whole],
    ["joining, likewise", joining / whole],
  );
  printTable(
    `${LENGTH} s of 640x360; a whole run took ${whole.toFixed(0)} s`,
    ["", "ratio"],
    rows.map(([name, ratio]) => [name, ratio.toFixed(3)]),
  );
}
